"""A comparison as one offline web page."""

from puretopics.comparison.results import Comparison
from puretopics.report.page import render


def comparison_page(result: Comparison) -> str:
    return render("comparison.html", result=result)
