"""A fault for every rule, each planted well beyond its limit."""
