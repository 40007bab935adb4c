"""The SCIM 2.0 endpoints (RFC 7643 and 7644)."""
