"""Commands for incidents, the audit and statistics."""
