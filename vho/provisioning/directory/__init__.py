"""Synchronising people and groups from LDAP and Active Directory."""
