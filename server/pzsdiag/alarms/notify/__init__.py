"""Notifications, as a row of stages: routing, the queue, pacing, wording and the channel."""
