"""The tables, as SQLAlchemy models. The audit log, outbox, leases, keys, bulk runs and instance define their own."""
