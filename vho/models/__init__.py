"""The database tables, as SQLAlchemy models. The audit log, outbox, leases, SAML keys and instance define their own."""
