"""The workbook that is handed to a team: the topics, every document, and the summary on which it opens."""

from puretopics.workspace.handover.writing import write_handover

__all__ = ["write_handover"]
