"""One offline web page about a model and a corpus."""

from puretopics.report.writing import report_page, write_report

__all__ = ["report_page", "write_report"]
