"""A fitted model: what it holds, its file, and what it says of documents."""
