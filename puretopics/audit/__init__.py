"""How well a model agrees with a person who has coded a random sample, and the shares of that person's categories."""
