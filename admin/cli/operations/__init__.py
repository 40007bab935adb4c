"""Commands that make, run, check and back up an instance."""
