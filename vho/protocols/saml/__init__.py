"""The SAML 2 profiles: Web SSO, Single Logout, artifacts and attribute queries."""
