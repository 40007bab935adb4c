"""Migrating from another identity provider: its keys, its identifiers, and a rehearsal of the switch."""
