"""Site files in, one validated and frozen model out."""
