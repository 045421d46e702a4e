"""From a survey's raw export to its codes: a model for each open question, one workbook and one page."""

from puretopics.surveys.library import survey

__all__ = ["survey"]
