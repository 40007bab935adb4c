"""The base of every other package: settings, database, unit of work, audit, outbox, errors and translations."""
