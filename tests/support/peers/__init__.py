"""Other people's SAML software, run on loopback from a temporary folder. Each peer is a context manager."""
