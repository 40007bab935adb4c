"""SAML itself: bytes in, values out. Nothing here knows the database, the settings or the clock."""
