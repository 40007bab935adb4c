"""What administrators and operators use: the admin pages, SCIM, the command and the demo."""
