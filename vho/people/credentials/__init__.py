"""Passwords and e-mail addresses: the policy, the hashes, and changing them."""
