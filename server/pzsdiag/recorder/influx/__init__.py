"""InfluxDB: the archive that the journal feeds, and that several servers may share."""
