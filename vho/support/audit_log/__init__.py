"""Searching the audit log, and putting its rows into words."""
