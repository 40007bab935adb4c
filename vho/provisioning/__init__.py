"""Provisioning: importing people from files, directories, SCIM and other identity providers, and exporting them."""
