"""Backup and restore.

`create` writes one `archive` of the whole instance, and `daily` does so on a schedule. `restore` loads an archive into
an empty instance, and then replays the `journal` of what was revoked after the backup.
"""
