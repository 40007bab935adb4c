"""Scheduled jobs. `schedule` lists them all, with their intervals, and `scheduler` runs them."""
