"""What a valid site must satisfy beyond the type of each key. A check yields problems, never raises."""
