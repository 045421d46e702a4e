"""What the map of a page shows."""

import numpy as np

from puretopics.report import topic_map
from puretopics.report.placement import Placement


def make_map(placement: Placement, cosines: np.ndarray, *, every: bool) -> topic_map.TopicMap:
    """Where the map shows `every` document, those with no topic get a last disc."""
    topics = placement.outline.topics
    sizes = [placement.sizes[topic.index] for topic in topics]
    groups = [(topic.parent or topic).index for topic in topics]
    if every and placement.unassigned:
        sizes.append(placement.unassigned)
        groups.append(-1)
        cosines = np.pad(cosines, (0, 1))
        cosines[-1, -1] = 1
    weights = np.maximum(sizes, 0.01)
    return topic_map.lay_out(cosines, weights / weights.sum(), np.array(groups))
