"""A corpus as shards of documents, and the one operation that stages use on it: a sum over shards."""
