"""What each row says: the header, the job of each column, and the names and values in its cells."""
