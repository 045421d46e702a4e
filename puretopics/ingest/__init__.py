"""From files and Python objects to a sparse count matrix, with ids and metadata."""
