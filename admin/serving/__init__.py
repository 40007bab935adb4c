"""The web server of `vho serve`."""
