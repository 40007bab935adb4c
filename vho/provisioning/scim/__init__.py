"""The provisioning rules behind SCIM. The protocol itself is in admin/scim."""
