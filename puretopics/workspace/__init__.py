"""A model and its documents, with every verb once. The command line and the estimator only parse, call and show."""

from puretopics.workspace.workspace import Workspace

__all__ = ["Workspace"]
