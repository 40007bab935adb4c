"""Spreadsheet imports and their change plans."""
