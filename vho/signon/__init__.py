"""Pending sign-ins, sign-on sessions, consents, and the release for one person and one service."""
