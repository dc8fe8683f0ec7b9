"""Benchmarks of a real installation on loopback. See docs/performance.md."""
