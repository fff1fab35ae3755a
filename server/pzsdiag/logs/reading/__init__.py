"""Turns the files of a stand-alone recorder into events. `reader` is the way in.

Each file passes through these steps, which `scan` joins:

1. `pzsdiag.tables` unpacks and decodes it, and `header` finds the header of each table in it.
2. `columns` gives each column its job.
3. `rows` turns each batch of rows into `samples`, by way of `times`, `names` and `values`. It also watches
   the columns that have no job.
4. `files` puts the samples in order, keeps those that change their point, and merges the files.

No step imports a later one. The titles and words that they know are in the tables of `vocabulary`.
"""
