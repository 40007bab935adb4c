"""Doing one thing to many people: the actions, whom they skip, and their runs."""
