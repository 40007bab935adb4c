"""The person's own pages, under /account."""
