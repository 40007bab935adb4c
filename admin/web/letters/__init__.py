"""Printed activation letters."""
