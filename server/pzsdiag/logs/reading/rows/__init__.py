"""From the cells of a table's rows to samples: a time, a point and a value each."""
