"""Each group's share of each topic, with intervals, and the differences between groups."""

from puretopics.shares.estimation import NoTopicsError, estimate_overall_shares, estimate_shares
from puretopics.shares.results import Shares

__all__ = ["NoTopicsError", "Shares", "estimate_overall_shares", "estimate_shares"]
