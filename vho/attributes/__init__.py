"""The attribute catalogue and the release policy: pure functions, with no database, settings or clock."""
