"""Multi-factor authentication: authenticator apps, passkeys, recovery codes, and who must use them."""
