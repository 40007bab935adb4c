"""Reading other entities' metadata, and writing our own."""
