"""Benchmarks of the served product on loopback. docs/develop/performance.md gives the method and the figures."""
