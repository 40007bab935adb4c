"""How people become administrators: invitations, entitlement mappings and federated identities."""
