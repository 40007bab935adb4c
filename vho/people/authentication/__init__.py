"""Checking a password, a second factor or a directory's status at sign-in."""
