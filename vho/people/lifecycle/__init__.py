"""The verbs of an account's life: registration, changes, suspension, transfer, expiry and erasure."""
