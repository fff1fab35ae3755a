"""A second channel beside tracking, which reads only the contacts. Begin with `table`."""
