"""Where metadata comes from, how it is kept fresh, and the entities and release rules that are stored."""
