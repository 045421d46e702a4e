"""puretopics beside other topic models, on the same words and by the same measures."""

from puretopics.comparison.frame import compare

__all__ = ["compare"]
