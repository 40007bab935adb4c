"""People and all that is held about them. A verb checks the permission and the limits, and writes the audit row."""
