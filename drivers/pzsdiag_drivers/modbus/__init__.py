"""Modbus over TCP, RTU over TCP and serial RTU. Functions 1 to 4 only."""
