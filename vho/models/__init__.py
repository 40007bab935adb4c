"""The tables. The audit, the outbox and other shared mechanisms keep their own."""
