"""Printable pages and diagrams, rendered for both the commands and the dashboard."""
