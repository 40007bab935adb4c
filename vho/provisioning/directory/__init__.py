"""Brings people in from LDAP and Active Directory."""
