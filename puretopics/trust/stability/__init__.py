"""Fit the model again on subsamples and at nearby k, and see which topics come back.

`pool.py` keeps the counts, `refitting.py` fits them, `matching.py` compares a refit with the model, `measuring.py` runs
these in turn, and `results.py` has the figures and their words.
"""
