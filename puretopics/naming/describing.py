"""A line on what each topic's documents are about. Needs numpy alone."""

from puretopics.model.fitted import Fitted
from puretopics.model.top_words import top_words

_MENTIONED = 4


def describe_topics(model: Fitted) -> list[str]:
    """A line a row. A file from before format 3 stores none, so its lines are made of its phrases or top words."""
    if all(topic.description for topic in model.topics):
        return [topic.description or "" for topic in model.topics]
    return [
        topic.description or f"Often mentions {', '.join(([text for text, _ in topic.phrases] or words)[:_MENTIONED])}."
        for topic, words in zip(model.topics, top_words(model, _MENTIONED), strict=True)
    ]
