"""One module for each group of routes. `web.app` lists them."""
