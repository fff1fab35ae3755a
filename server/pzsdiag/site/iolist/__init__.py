"""The I/O list that engineers keep as CSV or XLSX, read as a source's points. `reader` is the way in."""
