"""The crossing table (tabulka přejezdu): as a printable page, in the terminal, and as JSON."""
