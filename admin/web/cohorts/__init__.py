"""Cohorts, and bulk actions on their people."""
