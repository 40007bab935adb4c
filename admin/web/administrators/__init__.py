"""The pages for roles, invitations and entitlement mappings."""
