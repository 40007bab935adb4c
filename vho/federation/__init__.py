"""Metadata sources and their refresh, the entity store, our SAML keys and the stored release rules."""
