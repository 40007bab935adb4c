"""The service that a sign-in is for, and the access decision."""
