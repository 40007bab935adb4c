"""The checks of `vho check`."""
