"""The SAML library: parses, validates and builds messages and metadata. It has no database, settings or clock."""
