"""The LDAP directories that people come from, and that check their passwords."""
