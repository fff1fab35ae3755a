"""Finds a crossing's description in the behaviour of its recorded inputs."""
