"""Models that give a topic to each passage, and what those say of whole documents."""

from collections.abc import Iterable, Iterator

from puretopics.ingest.passages import Passages, cut_passages
from puretopics.ingest.records import Batch
from puretopics.model.fitted import Fitted


def units(model: Fitted, batch: Batch) -> Passages:
    """What has one topic each: the batch's passages if the model was fitted on passages, and else its documents."""
    return cut_passages(batch) if model.passages else Passages.whole(batch)


def unit_batches(model: Fitted, batches: Iterable[Batch]) -> Iterator[Batch]:
    """The same, for those who need not know the owners."""
    return (cut_passages(batch).batch if model.passages else batch for batch in batches)
