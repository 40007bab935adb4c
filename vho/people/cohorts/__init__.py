"""Cohorts: people who come and go together, bulk actions on them, and renewal by their sponsor."""
