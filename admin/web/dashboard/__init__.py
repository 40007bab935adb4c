"""Usage statistics and coming end dates."""
