"""A month on one page: what is counted as the journal grows, and the summary that is made of it."""
