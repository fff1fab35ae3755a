"""Modbus and OPC UA in, readings out. Read-only, and ignorant of railways."""
