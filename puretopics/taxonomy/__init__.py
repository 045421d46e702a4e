"""What keeps a model as its owner's taxonomy, and needs documents: names, splits, subtopics and new subjects."""
