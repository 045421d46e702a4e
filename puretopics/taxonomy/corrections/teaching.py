"""Give a model the lesson of all its corrections that an input holds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import vstack

from puretopics.documents.blocks import Block
from puretopics.documents.documents import Documents
from puretopics.documents.holding import Keys
from puretopics.ingest.units import Role
from puretopics.mixture.score import posterior
from puretopics.model.corrections import BLANK, Corrections
from puretopics.model.decision import ByWeight, Decision, Lesson
from puretopics.model.fitted import Fitted
from puretopics.model.judging import ShardJudge
from puretopics.shards.shard import Shard
from puretopics.taxonomy.corrections.imagining import imagine
from puretopics.taxonomy.corrections.learner import Examples, Learner

#: A lesson sees about so many uncoded units, or as many as hold so many entries.
_MOST_UNITS = 10_000
_MOST_ENTRIES = 500_000
#: An input with under half so many, or half the model's, is filled up.
_FEWEST_UNITS = 3000
#: So many corrections only adjust the topics, and do not redraw them.
_FEW = 16
#: A person who sorts the documents of this share of the topics into new ones, and keeps almost none where they were,
#: is using a codebook of their own.
_RECODED = 0.7
_KEPT = 0.1
_FEWEST_RECODED = 10


@dataclass(frozen=True, eq=False)
class _Sample:
    """The coded units, and some of the others."""

    shard: Shard
    #: The topics that each is allowed; none for an uncoded one.
    given: list[tuple[int, ...]]
    #: The hash of each one's text.
    texts: np.ndarray


def teach(documents: Documents, corrections: Corrections, born: tuple[int, ...], *, may_replace: bool) -> Decision:
    """The model's decision with a lesson at its end, which makes the topics `born`.

    With `may_replace`, the person's new topics may take the place of the old ones.
    """
    model = documents.model
    sample = _fill_up(model, _draw_sample(documents, corrections), len(documents))
    decision = _unlearn(model.deciding, sample)
    unlearnt = model.deciding.lessons[len(decision.lessons) :]
    wanted = dict.fromkeys([*(number for lesson in unlearnt for number in lesson.numbers), *model.numbers, *born])
    scored = decision.replay(ByWeight())
    earlier = [number for number in wanted if number in scored]
    numbers = (*earlier, *(number for number in wanted if number not in scored))
    examples = _make_examples(model, decision, sample, numbers, len(earlier))
    coded = sample.texts[examples.is_coded].tolist()
    if not coded and not born:
        return model.deciding
    is_replaced = np.isin(earlier, list(model.deciding.replaced))
    if may_replace and _is_recoding(examples, len(numbers) - len(earlier)):
        is_replaced[:] = True
    is_replaced &= ~examples.allowed[:, : len(earlier)].any(0)
    lesson = Learner().learn(model, examples, numbers, is_replaced, len(set(coded) - decision.taught))
    replaced = frozenset(np.array(earlier)[is_replaced].tolist())
    return decision.then(replace(lesson, texts=frozenset(coded), replaced=replaced))


def _unlearn(decision: Decision, sample: _Sample) -> Decision:
    """Without the lessons at its end whose texts are all here, and can be learnt again with the new ones.

    To learn a large lesson again moves many units, however little is new. So it stays until more than a few are.
    """
    coded = {text for text, topics in zip(sample.texts.tolist(), sample.given, strict=True) if topics}
    while decision.edits and isinstance(last := decision.edits[-1], Lesson):
        before = replace(decision, edits=decision.edits[:-1])
        is_large = len(last.texts - before.taught) > _FEW
        few_are_new = len(coded - last.texts) <= _FEW
        is_all_here = last.texts.issubset(sample.texts.tolist())
        if (is_large and few_are_new) or not is_all_here:
            break
        decision = before
    return decision


def _draw_sample(documents: Documents, corrections: Corrections) -> _Sample:
    """A copy is left out unless it is coded."""
    share = min(_MOST_UNITS / max(len(documents), 1), _MOST_ENTRIES / max(documents.n_entries, 1))
    parts = []
    given: list[tuple[int, ...]] = []
    texts = []
    for block, keys in zip(documents, documents.find_keys(), strict=True):
        found = _find_given(block, keys, corrections)
        has_topic = (block.answers.rows >= 0) & ~block.copies
        chosen = has_topic & (keys.texts % 2**20 < share * 2**20)
        chosen[list(found)] = [bool(topics) for topics in found.values()]
        parts.append(block.take(chosen))
        given += [found.get(unit, ()) for unit in np.flatnonzero(chosen).tolist()]
        texts.append(keys.texts[chosen])
    return _Sample(_join([part.shard() for part in parts]), given, np.concatenate(texts))


def _join(parts: Sequence[Shard]) -> Shard:
    counts = vstack([part.widened(part.entries().matrix) for part in parts], "csr")
    vectors = [part.vectors for part in parts if part.vectors is not None]
    strata = np.concatenate([part.strata for part in parts])
    return Shard.of(counts, vectors=np.vstack(vectors) if vectors else None, strata=strata)


def _fill_up(model: Fitted, sample: _Sample, n_units: int) -> _Sample:
    """With imagined units in place of those of the fit that the input lacks.

    Nothing else would show that most units are right as they are, and a lesson would move far too many.
    """
    wanted = min(model.whole.stats.originals.sum(), _FEWEST_UNITS, _MOST_ENTRIES / max(model.sums.mean_length, 1))
    size = round(wanted) - n_units
    if size < wanted / 2 or not sample.given:
        return sample
    shard = _join([sample.shard, imagine(model, size, sample.shard)])
    return _Sample(shard, [*sample.given, *[()] * size], np.r_[sample.texts, np.full(size, BLANK)])


def _find_given(block: Block, keys: Keys, corrections: Corrections) -> dict[int, tuple[int, ...]]:
    """By the units' rows. Of a corrected document's sentences, only those with a theme teach, if it has any."""
    roles = block.units.roles
    parents = block.units.parents
    is_aside = np.zeros(len(block), bool)
    if roles is not None:
        is_aside = (roles != Role.THEME) & np.isin(parents, parents[roles == Role.THEME])
    found = {}
    for unit in keys.find_concerned(corrections).tolist():
        own = corrections.given.get(keys.own(unit))
        of_document = corrections.find(keys.whole(unit))
        if own is None and of_document is not None:
            own = () if is_aside[unit] else of_document
        topics = corrections.find(keys.own(unit)) if own is None else own
        if topics is not None:
            found[unit] = topics
    return found


def _make_examples(
    model: Fitted, decision: Decision, sample: _Sample, numbers: tuple[int, ...], n_earlier: int
) -> Examples:
    shard = sample.shard
    scores = decision.replay(ShardJudge.of(model, shard, softened=True))
    chances = posterior(np.stack([scores[number] for number in numbers[:n_earlier]], axis=1))[0]
    columns = {number: column for column, number in enumerate(numbers)}
    allowed = np.zeros((shard.documents, len(numbers)), bool)
    for row, topics in enumerate(sample.given):
        allowed[row, [columns[number] for number in topics if number in columns]] = True
    return Examples(shard.widened(shard.entries().matrix), shard.vectors, chances, allowed, shard.strata)


def _is_recoding(examples: Examples, n_born: int) -> bool:
    homes = examples.homes
    n_earlier = examples.chances.shape[1]
    is_new = examples.allowed[:, n_earlier:].any(1)
    is_old = examples.allowed[:, :n_earlier].any(1)
    reached = np.isin(homes, homes[is_new]).mean()
    keeps_few = is_old.sum() <= _KEPT * is_new.sum()
    return n_born > 1 and is_new.sum() >= _FEWEST_RECODED and keeps_few and reached > _RECODED
