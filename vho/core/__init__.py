"""What every other package stands on: settings, database, unit of work, audit, outbox, errors and translations."""
