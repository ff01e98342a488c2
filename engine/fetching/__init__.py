"""Open data for a study's area. Every address is written in this package; no study can choose one."""
