"""Running an instance: jobs, checks, monitoring, backups, upgrades and mail."""
