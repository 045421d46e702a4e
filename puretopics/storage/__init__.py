"""What is too large for memory: arrays in a `Store`, and records in a `Spool`."""
