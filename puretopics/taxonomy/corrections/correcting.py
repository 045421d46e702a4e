"""Correct some of an input's documents, or of their parts: keep what was said, learn from it, and tell what moved."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from puretopics.documents.blocks import Block, sum_to_documents
from puretopics.documents.documents import Documents
from puretopics.ingest.text_sample import TextSample
from puretopics.model.corrections import Corrections, Given
from puretopics.model.fitted import Fitted, Parameters
from puretopics.naming.namer import name_topics
from puretopics.notices import counted, listed
from puretopics.records import Topic
from puretopics.shards.threads import serial_blas
from puretopics.taxonomy.codes import Codes
from puretopics.taxonomy.corrections.flows import Moves, follow_moves
from puretopics.taxonomy.corrections.pinning import Pins
from puretopics.taxonomy.corrections.teaching import teach
from puretopics.taxonomy.edits import check_name
from puretopics.taxonomy.groups import group_new_topics, list_groups

Pin = Callable[[Documents, Mapping[int, Given]], Pins]
#: A new topic is described from so many of its texts.
_DESCRIBING = 60
#: A topic with no document in the input is called empty if it has less than this weight in the model too.
_EMPTY = 1e-4


@dataclass(frozen=True)
class Corrected:
    #: The rows that were given a topic, and those of them that had it already.
    rows: int
    confirmed: int
    #: The documents of the input, besides the corrected ones, whose topics changed.
    others_moved: int
    #: The topics that were made, by their numbers; and the numbers of those that were left with no document here.
    new_topics: dict[int, str]
    emptied: tuple[int, ...]

    def describe(self) -> str:
        done = [f"moved {counted(self.rows - self.confirmed, 'row')}"] if self.rows > self.confirmed else []
        if self.confirmed:
            done.append(f"confirmed {self.confirmed:,}" if done else f"confirmed {counted(self.confirmed, 'row')}")
        others = counted(self.others_moved, "other document") if self.others_moved else "No other document"
        sentences = [f"{' and '.join(done).capitalize()}.", f"{others} moved."]
        if self.new_topics:
            made = "topic" if len(self.new_topics) == 1 else "topics"
            sentences.append(f"New {made}: {listed(self.new_topics.values())}.")
        if self.emptied:
            sentences.append(f"Topics left with no document: {', '.join(map(str, self.emptied))}.")
        return " ".join(sentences)


def correct(documents: Documents, codes: Codes, pin: Pin, *, may_replace: bool) -> tuple[Documents, Corrected]:
    """The documents under the corrected model. `pin` says what the keys of the `codes` are. See also `teach`."""
    model = documents.model
    names = dict.fromkeys(topic for topics in codes.values() for topic in topics if isinstance(topic, str))
    numbers = {name: model.mixture.next_number + place for place, name in enumerate(names)}
    born = {number: check_name(name) for name, number in numbers.items()}
    given = {
        row: tuple(numbers[topic] if isinstance(topic, str) else topic for topic in topics)
        for row, topics in codes.items()
    }
    pins = pin(documents, given)
    corrections = pins.add_to(model.corrections)
    with serial_blas():
        decision = teach(documents, corrections, tuple(born), may_replace=may_replace)
        taught = replace(_add_topics(model, born), decision=decision, corrections=corrections)
        after = documents.after_edit(taught)
        moves = Moves.between(documents, after)
        edited = _settle_new_topics(follow_moves(taught, documents, after, moves), documents, moves, len(model))
    after = after.with_same_answers(edited)
    confirmed, others_moved = _compare(documents, after, pins)
    emptied = tuple(model.numbers[row] for row in moves.find_emptied() if edited.weights[row] < _EMPTY)
    return after, Corrected(len(codes), min(confirmed, len(codes)), others_moved, born, emptied)


def _add_topics(model: Fitted, born: Mapping[int, str]) -> Fitted:
    """They hold nothing yet."""
    topics = [Topic(number, model.coins[0], name, named_by_user=True) for number, name in born.items()]
    size = len(model) + len(born)
    mixture = replace(
        model.mixture,
        topics=(*model.topics, *topics),
        stats=model.sums.padded(size),
        next_number=model.mixture.next_number + len(born),
    )
    parameters = model.parameters.take(np.r_[: len(model), np.zeros(len(born), int)])
    weights = np.r_[model.weights, np.full(len(born), 1e-12)]
    parameters = Parameters.of(parameters.distributions, weights, parameters.evidence)
    rank = size if model.rank == len(model) else model.rank
    return replace(model, mixture=mixture, parameters=parameters, rank=rank, groups=list_groups(model))


def _settle_new_topics(model: Fitted, documents: Documents, moves: Moves, first: int) -> Fitted:
    """Each gets a description and a group, and the coin problem of the topic that gave it most documents."""
    rows = range(first, len(model))
    if not rows:
        return model
    for row in rows:
        origins = moves.origins[(moves.ends == row) & (moves.origins >= 0)]
        parent = model.topics[np.bincount(origins, minlength=1).argmax()]
        model = model.with_topics({row: replace(model.topics[row], coins=parent.coins, parent=parent.number)})
    texts = _sample_text(documents, moves, rows)
    return group_new_topics(name_topics(model, texts, rows, documents.add_vectors), rows)


def _sample_text(documents: Documents, moves: Moves, rows: range) -> TextSample:
    """A few texts of each of these topics, however small it is, beside a few of all."""
    random = np.random.default_rng(0)
    wanted = [random.permutation(np.flatnonzero(moves.ends == row))[:_DESCRIBING] for row in rows]
    wanted.append(random.permutation(len(moves.ends))[: 3 * _DESCRIBING])
    texts = TextSample()
    for block in documents:
        if len(chosen := block.take(np.isin(block.positions, np.concatenate(wanted)))):
            texts = texts.extended(chosen.batch())
    return texts


def _compare(before: Documents, after: Documents, pins: Pins) -> tuple[int, int]:
    """How many of the pinned rows stayed as they were, and how many other documents did not."""
    pinned = Corrections(pins.given)
    confirmed = 0
    others_moved = 0
    for old, new, keys in zip(before, after, before.find_keys(), strict=True):
        changed = _find_changed(sum_to_documents(before.model, old), sum_to_documents(after.model, new))
        places = np.unique(old.units.parents, return_inverse=True)[1]
        concerned = keys.find_concerned(pinned).tolist()
        whole = {places[unit] for unit in concerned if keys.whole(unit) in pins.given}
        pieces = [unit for unit in concerned if places[unit] not in whole and keys.own(unit) in pins.given]
        confirmed += int((~changed[list(whole)]).sum() + (old.answers.rows == new.answers.rows)[pieces].sum())
        changed[[*whole, *places[pieces]]] = False
        others_moved += int(changed.sum())
    return confirmed, others_moved


def _find_changed(old: Block, new: Block) -> np.ndarray:
    """(documents,): whether each has another topic, or other themes."""
    if old.units.roles is None:
        return old.answers.rows != new.answers.rows
    before = old.find_mentions()
    after = new.find_mentions()
    return (np.pad(before, [(0, 0), (0, after.shape[1] - before.shape[1])]) != after).any(1)
