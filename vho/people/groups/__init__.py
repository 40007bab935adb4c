"""Groups, their members, and the values that they carry to services."""
