"""Logs as files, apart from the server's own journal.

`reading` turns a recorder's files into events, and `learning` finds a crossing's description in them.
`summary` and `report` tell what the analysis found. `uploads` does all this for a log dropped on a page.
"""
