"""Commands for organisations, people and roles."""
