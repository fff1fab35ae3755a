"""The benchmarks behind docs/performance.md. All their traffic is simulated, and stays on loopback."""
