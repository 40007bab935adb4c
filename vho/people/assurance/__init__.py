"""Identity proofing, verified e-mail addresses, and the assurance that follows from them."""
