"""Who holds which role, and the ways to get one."""
