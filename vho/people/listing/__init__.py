"""The list of people: its filters and its order."""
