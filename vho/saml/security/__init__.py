"""XML signatures, encryption, algorithms and keys."""
