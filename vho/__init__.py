"""The rules and the data. docs/architecture.md shows the layers."""
