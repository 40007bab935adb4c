"""Benchmarks of the served product on loopback. docs/performance.md gives the method and the figures."""
