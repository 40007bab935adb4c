"""People: listing, registering, editing, and an account's status."""
