"""Readers of hourly weather files. `files.read_weather` tells the formats apart."""
