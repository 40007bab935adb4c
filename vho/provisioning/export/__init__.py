"""Data that leaves: an organisation's moving-out archive, and audit exports."""
