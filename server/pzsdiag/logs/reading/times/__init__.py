"""When each row happened: its date, its time and its zone, and how exact those are."""
