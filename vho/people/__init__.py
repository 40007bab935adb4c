"""Organisations, their people, and the verbs of an account's life. A verb checks, limits and audits by itself."""
