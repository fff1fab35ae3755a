"""pzsdiag checks that level crossings warn the road as long as their design requires."""
