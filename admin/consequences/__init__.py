"""What else a verb does, and whether it can be done at all, for confirmation pages and commands to say."""
