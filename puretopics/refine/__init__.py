"""Improve the assembled topics by likelihood."""
