"""Diagnosing why a person cannot sign in."""
