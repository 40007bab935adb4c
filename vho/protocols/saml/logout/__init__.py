"""SAML Single Logout, by the browser and by SOAP."""
