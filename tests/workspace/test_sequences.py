"""Whatever is done to a model, in whatever order, it loads, and all that is said of it agrees."""

import re
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from puretopics import PureTopicModel, PureTopicsError, PureTopicsWarning

SUBJECTS = 6
PLACES = st.integers(0, 11)


def write(subject, random, length):
    """Subjects 0 and 1 share some words, as do 2 and 3, and so on."""
    own = [f"own{'abcdefg'[subject]}{letter}" for letter in random.choice(list("abcdefghijklmnop"), length)]
    shared = [f"pair{'abcd'[subject // 2]}{letter}" for letter in random.choice(list("abcdefgh"), length // 3)]
    return " ".join(random.permutation(own + shared)) + "."


def draw_documents(size, random, view, across):
    subjects = random.choice(SUBJECTS, size, p=[0.3, 0.2, 0.15, 0.15, 0.1, 0.1])
    if view == "sentences":
        texts = [f"{write(subject, random, 9)} {write(random.integers(SUBJECTS), random, 6)}" for subject in subjects]
    elif view == "passages":
        texts = [
            f"{write(subject, random, 60)}\n\n{write(random.integers(SUBJECTS), random, 45)}" for subject in subjects
        ]
    else:
        texts = [write(subject, random, 12) for subject in subjects]
    vectors = 3 * np.eye(SUBJECTS, 8)[subjects] + random.normal(size=(size, 8))
    sources = np.resize(["north", "south"], size)
    if across:
        texts = [text.replace(".", f" {source}a {source}b.") for text, source in zip(texts, sources, strict=True)]
    return pandas.DataFrame({"text": texts, "all": "all", "vector": list(vectors), "source": sources})


class Sequences(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.path = Path(self.folder.name) / "model"
        self.random = np.random.default_rng(0)

    def teardown(self):
        self.folder.cleanup()

    @initialize(
        view=st.sampled_from(["words", "passages", "sentences", "vectors"]),
        mode=st.sampled_from(["exact", "robust", "across"]),
        known=st.booleans(),
        copies=st.booleans(),
        tree=st.booleans(),
    )
    def fit(self, view, mode, known, copies, tree):
        self.view = view
        self.across = "source" if mode == "across" else None
        self.frame = draw_documents(90 if view == "passages" else 180, self.random, view, self.across)
        if copies:
            self.frame = pandas.concat([self.frame, *[self.frame[:1]] * 40], ignore_index=True)
        topics = {"First": ["ownaa", "ownab"], "Absent": ["zebra"]} if known else None
        self.cutting = {view: True} if view in ("passages", "sentences") else {}
        self.is_updated = False
        mode = "robust" if self.across else mode
        self.model = PureTopicModel(
            5, mode, n_jobs=1, **self.cutting, known_topics=topics, tree=tree, across=self.across
        )
        self.ask("fit")
        self.names = {0: "First", 1: "Absent"} if known else {}
        self.used = set(self.model.topic_ids_)
        #: The topic that each corrected row must have.
        self.given = {}

    def ask(self, verb, *before, frame=None, **options):
        frame = self.frame if frame is None else frame
        if self.view == "vectors":
            options["embeddings"] = np.stack(frame.vector)
        return getattr(self.model, verb)(*before, frame[["text", "all", "source"]], **options)

    def topics_of_units(self):
        return self.ask("assign", **self.cutting).topic.fillna(-1).to_numpy(int)

    def pick(self, place):
        return int(self.model.topic_ids_[place % self.model.n_topics_])

    def edit(self, change, edited, becomes):
        """The units of the `edited` topics go to those that they become, and no other unit moves."""
        before = self.topics_of_units()
        change()
        after = self.topics_of_units()
        touched = np.isin(before, edited)
        np.testing.assert_array_equal(after[~touched], before[~touched])
        assert set(after[touched]) <= set(becomes)

    @rule(place=PLACES)
    def rename(self, place):
        topic = self.pick(place)
        self.names[topic] = f"Name {self.random.integers(10**6)}"
        self.edit(lambda: self.model.rename(topic, self.names[topic]), [], [])

    @precondition(lambda self: self.model.n_topics_ > 1)
    @rule(place=PLACES, other=PLACES)
    def merge(self, place, other):
        first = self.pick(place)
        second = self.pick(place + 1 + other % (self.model.n_topics_ - 1))
        self.edit(lambda: self.model.merge(first, second), [first, second], [first])
        self.given = {row: first if topic == second else topic for row, topic in self.given.items()}
        if second in self.names:
            self.names.setdefault(first, self.names.pop(second))

    @rule(place=PLACES)
    def split(self, place):
        topic = self.pick(place)
        new = max(self.used) + 1
        try:
            self.edit(lambda: self.ask("split", topic), [topic], [topic, new])
        except PureTopicsError as error:
            assert "too few or too alike" in str(error)
        else:
            self.used.add(new)

    @precondition(lambda self: np.sort(self.model.weights_)[:-1].sum() > 0.2)
    @rule(place=PLACES)
    def drop(self, place):
        topic = self.pick(place)
        before = self.ask("predict")
        self.edit(lambda: self.model.drop(topic), [topic], [-1])
        moved = self.ask("predict") != np.where(before == topic, -1, before)
        assert not moved[before != topic if self.view == "sentences" else ...].any()
        self.names.pop(topic, None)
        self.given = {row: -1 if own == topic else own for row, own in self.given.items()}

    @rule(place=PLACES, is_new=st.booleans(), size=st.sampled_from([1, 20]))
    def correct(self, place, is_new, size):
        topic = max(self.used) + 1 if is_new else self.pick(place)
        if is_new:
            self.names[topic] = f"Name {self.random.integers(10**6)}"
            self.used.add(topic)
        rows = (1 + self.random.permutation(80)[:size]).tolist()
        code = self.names[topic] if is_new else topic
        self.ask("correct", topics=[code if row in rows else None for row in range(len(self.frame))])
        self.given |= dict.fromkeys(rows, topic)

    @rule(place=PLACES)
    def change_and_undo(self, place):
        before = self.model.topics()
        self.ask("correct", topics=[self.pick(place), "Passing", *[None] * (len(self.frame) - 2)])
        self.ask("partial_fit", frame=self.frame[:5])
        self.go_on_with_the_loaded_model()
        assert self.model.undo().undo().topics().equals(before)

    @rule()
    def grow(self):
        self.edit(lambda: self.ask("grow"), [], [])

    @rule(by_rules=st.booleans())
    def name_topics(self, by_rules):
        namer = None if by_rules else lambda prompt: f"Heading {self.random.integers(10**6)}"
        self.edit(lambda: self.ask("name_topics", namer=namer), [], [])

    @rule(size=st.sampled_from([2, 40]))
    def update(self, size):
        before = self.topics_of_units()
        new = draw_documents(size, self.random, self.view, self.across)
        self.ask("partial_fit", frame=new)
        self.is_updated = True
        if size == 2 and self.view != "sentences":  # Its pieces may be others now.
            assert np.mean(self.topics_of_units() != before) < 0.03
        self.frame = pandas.concat([self.frame, new], ignore_index=True)

    @rule()
    def go_on_with_the_loaded_model(self):
        self.model.save(self.path)
        self.model = PureTopicModel.load(self.path).set_params(n_jobs=1)

    @invariant()
    def it_loads_whole(self):
        self.model.save(self.path)
        saved = self.path.read_bytes()
        loaded = PureTopicModel.load(self.path)
        assert loaded.topics().equals(self.model.topics())
        assert loaded.topic_tree().equals(self.model.topic_tree())
        loaded.save(self.path.with_name("again"))
        assert self.path.with_name("again").read_bytes() == saved
        vectors = {"embeddings": np.stack(self.frame.vector)} if self.view == "vectors" else {}
        np.testing.assert_allclose(
            loaded.transform(self.frame[["text", "source"]], **vectors), self.ask("transform"), atol=1e-9
        )

    @invariant()
    def corrections_hold(self):
        assert self.ask("predict")[list(self.given)].tolist() == list(self.given.values())

    @invariant()
    def names_hold_and_differ(self):
        names = dict(zip(self.model.topic_ids_, self.model.topic_names_, strict=True))
        assert names.items() >= self.names.items()
        assert len(set(names.values())) == len(names)
        assert set(names) <= self.used

    @precondition(lambda self: self.view == "sentences")
    @invariant()
    def every_table_gives_the_same_mentions(self):
        mentions = self.ask("assign", wide=True).filter(like="has_topic").mean().to_numpy(float)
        np.testing.assert_allclose(self.ask("shares", by="all").share, mentions)
        # After an update, the earlier documents' mentions are as they were counted then.
        np.testing.assert_allclose(self.model.topics().weight, mentions, atol=0.05 if self.is_updated else 1e-9)

    @precondition(lambda self: self.view != "sentences")
    @invariant()
    def every_table_gives_the_same_shares(self):
        weights = self.model.topics().weight.to_numpy()
        units = self.topics_of_units()
        rows = np.array([np.count_nonzero(units == topic) for topic in self.model.topic_ids_])
        # The parts of a split that the documents do not bear out are in doubt, and their shares less sure.
        tolerance = 0.03 + 0.5 * np.mean(self.ask("assign", passages=self.view == "passages").probability < 0.95)
        np.testing.assert_allclose(rows / rows.sum(), weights, atol=tolerance)
        np.testing.assert_allclose(self.ask("shares", by="all").share, weights, atol=tolerance)
        tree = self.model.topic_tree().set_index("id")
        np.testing.assert_allclose(tree.weight[self.model.topic_ids_.astype(str)], weights)
        below = tree.groupby("parent").weight.sum()
        np.testing.assert_allclose(below, tree.weight[below.index])
        self.ask("report", path=self.path.with_suffix(".html"))
        page = self.path.with_suffix(".html").read_text("utf-8")
        for topic, weight, count in zip(self.model.topic_ids_, weights, rows, strict=True):
            lead = re.search(rf'id="topic-{topic}".*?<strong>(\d+) .*?share of ([\d.]+)%', page, re.DOTALL)
            assert int(lead[1]) == count
            assert float(lead[2]) == pytest.approx(100 * weight, abs=0.06)


def test_sequences():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PureTopicsWarning)
        warnings.simplefilter("error", RuntimeWarning)
        run_state_machine_as_test(Sequences, settings=settings(max_examples=10, stateful_step_count=7))
