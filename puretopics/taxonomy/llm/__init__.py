"""Names from a language model: what it is shown, how it is reached, and what is taken from its replies."""
