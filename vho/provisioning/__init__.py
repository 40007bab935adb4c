"""Spreadsheets, directories, SCIM and other products' exports, each turned into one kind of change plan."""
