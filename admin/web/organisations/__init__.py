"""Organisations, their limits and their public pages."""
