"""Names for topics, made of phrases from their own documents."""
