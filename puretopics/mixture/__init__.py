"""The mixture's likelihood: its sufficient statistics, a document's score, EM, and merges and splits."""
