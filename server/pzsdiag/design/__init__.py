"""The design arithmetic and the audit. Pure."""
