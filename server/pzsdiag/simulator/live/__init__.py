"""The simulated world in real time, behind real Modbus and OPC UA servers on loopback."""
