"""The list of people, and what is done to many of them at once."""
