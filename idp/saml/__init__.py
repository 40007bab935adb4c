"""The SAML endpoints."""
