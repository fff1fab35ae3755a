"""Following trains over a crossing, and telling the story of each."""
