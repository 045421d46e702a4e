"""A table that we wrote, after a person has changed names and topics in it."""
