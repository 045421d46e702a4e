"""The topics as the user keeps them: edits, groups, subtopics, known topics and new subjects."""
