"""The running server: joins drivers, recorder, analysis, alarms and web, and owns their tasks."""
