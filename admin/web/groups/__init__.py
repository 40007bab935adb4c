"""Groups, their values and their members."""
