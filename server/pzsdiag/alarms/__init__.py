"""The alarm life cycle and notifications."""
