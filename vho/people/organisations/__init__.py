"""Organisations, their limits and public pages, and the terms of use."""
