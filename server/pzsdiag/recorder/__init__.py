"""The journal, the InfluxDB archive, and logs in and out."""
