"""Administrative roles: granting them, and when they count."""
