"""Turns the files of a stand-alone recorder into events. `reader` is the way in.

Each file passes through these steps, which `scan` joins:

1. `pzsdiag.tables` unpacks and decodes it, and `columns.header` finds the header of each table in it.
2. `columns.assignment` gives each column its job, and `columns.doubts` watches those that get none.
3. `times` and `rows` turn each batch of rows into samples, which wait in a temporary file.
4. `files` puts the samples in order, keeps those that change their point, and merges the files.

Every title and word that these steps know is in a table in `vocabulary`.
"""
