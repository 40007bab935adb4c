"""Reading accounts: the `Account` value, names, usernames, search and lists."""
