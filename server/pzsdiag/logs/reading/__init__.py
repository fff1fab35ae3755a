"""Turns the files of a stand-alone recorder into events.

`reader` is the way in. It has `scan` check each file, with `columns` and `times`, and keep its samples in a
`spool`; `files` then turns the spools into events. The words of other products are in `vocabulary`.
"""
