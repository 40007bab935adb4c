"""Outgoing mail: its wording and its delivery. Verbs queue mail with `vho.core.outbox`.

The wording of each mail is in `account_mails`, `cohort_mails`, `notices`, `request_mails` or `role_mails`; the
headers and the footer are in `messages`; the translations are in vho/translations. `sending` delivers the queue.
"""
