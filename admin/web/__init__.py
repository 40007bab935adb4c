"""The admin pages. Each topic is a blueprint."""
