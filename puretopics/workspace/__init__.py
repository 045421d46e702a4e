"""A model and its documents, with every verb once."""
