"""Trains, crossing logic and planted faults. It shares no logic with the analysis."""
