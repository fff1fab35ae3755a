"""One module for each group of routes. `web.app` finds them by itself."""
