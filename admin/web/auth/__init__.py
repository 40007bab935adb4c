"""Signing in to the admin pages."""
