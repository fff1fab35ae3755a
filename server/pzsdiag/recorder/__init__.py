"""The server's own record: the journal, its live picture, and its archive in InfluxDB."""
