"""Document vectors: from an encoder, or given with the documents."""
