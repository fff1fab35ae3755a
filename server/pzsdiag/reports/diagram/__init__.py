"""The timing diagram: one model in time, and one drawing of it for the pages and the reports alike."""
