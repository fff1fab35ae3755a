"""Only the released path of `read_log`. Logs are read in `pzsdiag.logs`."""
