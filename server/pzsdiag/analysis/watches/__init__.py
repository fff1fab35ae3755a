"""The kinds of watcher: each is handed the events of its points, and reviewed as time passes."""
