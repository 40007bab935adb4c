"""How administrators sign in: the admin interface is a SAML service provider."""
