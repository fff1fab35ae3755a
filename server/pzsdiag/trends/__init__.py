"""Slow changes: daily figures for each crossing, drifts, and the health list."""
