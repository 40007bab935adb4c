"""Commands for metadata, services, release rules and keys."""
