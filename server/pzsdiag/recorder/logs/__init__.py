"""Logs of events as files: those of stand-alone recorders in, our own out."""
