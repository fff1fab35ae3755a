"""The pages: ES modules and SVG, served as they are."""
