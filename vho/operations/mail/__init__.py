"""Outgoing mail: its wording, in the `*_mails` modules, and its delivery. Verbs queue it with `vho.core.outbox`."""
