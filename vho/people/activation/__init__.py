"""One-time links, invitations, printed letters and account recovery."""
