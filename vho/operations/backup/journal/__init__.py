"""The revocation journal: it keeps a restore from bringing back access that was revoked after the backup.

1. A job (`journal_writer`) follows the audit log. `events` maps each audit event to the record types that it affects.
2. A record type (`record_types`) is a set of rows about one subject, such as one person's second factors. They are
   declared in `person_records`, `organisation_records` and `federation_records`.
3. For each change, the job writes an encrypted snapshot of those rows (`snapshots`) to a file outside the database
   (`journal_file`). The file is a compacted log: it keeps only the latest entry for each record type and subject.
4. After a restore, `replay` selects the entries that are newer than the backup, by audit id, never by date.
5. `subject_replay` merges each snapshot into the restored rows by `merge_rules`. The stricter value wins, and a
   replaced credential takes its newer value. What was only granted after the backup stays lost.
6. Each restore starts a new timeline (`timelines`), as in PostgreSQL, since audit ids repeat after a restore.
"""
