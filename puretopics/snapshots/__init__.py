"""Averages over every m-word subset of every document: the only view that the method has of a corpus."""
