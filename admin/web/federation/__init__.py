"""The operator's view of services, metadata sources and release rules."""
