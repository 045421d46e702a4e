"""Documents that are read once and asked about many times: their units, their topics, and each topic's own."""
