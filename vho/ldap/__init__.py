"""A client for LDAP directories: entries and binds, and no database."""
