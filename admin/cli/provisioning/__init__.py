"""The commands for provisioning and migration."""
