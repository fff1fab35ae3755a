"""Logs that are dropped on a page: analysed in a process of their own, and kept apart from the journal."""
