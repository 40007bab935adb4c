"""Monitoring: the readiness probe and the Prometheus metrics."""
