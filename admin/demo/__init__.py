"""The throw-away instance of `vho demo`. Only that command imports this package."""
