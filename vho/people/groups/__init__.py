"""Groups, their members, and the values that they release to services."""
