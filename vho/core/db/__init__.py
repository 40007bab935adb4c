"""The database connection, prepared statements, and the base of every table."""
