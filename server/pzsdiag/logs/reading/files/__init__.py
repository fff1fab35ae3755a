"""From checked files to one stream of events: opening states, clock offsets and the merge."""
