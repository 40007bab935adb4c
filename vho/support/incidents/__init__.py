"""Incident response (Sirtfi), for the operator: from a service's report to the person, and holding their account."""
