"""Turns the outbox's rows into mail, in the recipient's language, and sends it."""
