"""Passages and rules: a site, events and time in, passages and findings out. Pure."""
