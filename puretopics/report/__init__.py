"""One offline web page about a model and its documents."""

from puretopics.report.writing import check_ending, make_report

__all__ = ["check_ending", "make_report"]
