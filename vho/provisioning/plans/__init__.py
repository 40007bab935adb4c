"""Change plans: matching entries to people, comparing, previewing and applying."""
