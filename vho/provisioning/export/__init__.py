"""Exports: an organisation's archive for migrating away, and the audit log."""
