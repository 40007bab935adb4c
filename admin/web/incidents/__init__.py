"""Security incident response."""
