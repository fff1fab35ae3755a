"""What every layer shares: events, times, the clock, texts and errors."""
