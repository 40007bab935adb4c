"""Reading people from LDIF files."""
