"""The journal of what was withdrawn after a backup, and its replay at a restore."""
