"""What SCIM clients may do, in our own terms. The protocol itself is in admin/scim."""
