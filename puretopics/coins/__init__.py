"""Learn a mixture of coins, a distribution on a few points of [0, 1], from head counts or moments."""
