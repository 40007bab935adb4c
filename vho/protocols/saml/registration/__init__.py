"""Our own entry in the federation: what is published, how it drifts, and key rollover."""
