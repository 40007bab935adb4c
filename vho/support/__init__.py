"""Answering questions about people: diagnosis, incidents, statistics, audit search, and a person's own data."""
