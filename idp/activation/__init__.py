"""Activating an account by link or letter, and recovering it."""
