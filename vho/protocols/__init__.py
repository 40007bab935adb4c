"""The protocols over the sign-on core."""
