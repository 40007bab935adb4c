"""Second factors: authenticator apps, passkeys and recovery codes.

The verbs by which people change their own factors are for a caller that has seen a fresh sign-in, with an existing
factor if there is one. They return the account as it is afterwards. If its `session_epoch` has risen, every session
has ended, and the caller carries its own over.
"""
