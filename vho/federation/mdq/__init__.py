"""The Metadata Query protocol: looking up one entity at a time."""
