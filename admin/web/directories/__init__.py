"""An organisation's LDAP directories."""
