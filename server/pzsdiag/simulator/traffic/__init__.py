"""Lawful traffic: every kind of episode in which nothing is wrong."""
