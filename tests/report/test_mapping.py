import json
import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_matrix
from scipy.spatial import KDTree

from puretopics import PureTopicModel
from puretopics.documents.documents import Documents
from puretopics.ingest.records import Batch
from puretopics.mixture.similarity import similarities
from puretopics.pipeline.job import Job
from puretopics.report import make_report
from puretopics.report.atlas import HEIGHT, WIDTH
from puretopics.report.mapping import make_map
from puretopics.report.outline import Outline
from puretopics.report.placement import Placement
from puretopics.report.topic_map import place_topics
from puretopics.workspace import Workspace


def map_of(documents, every=True, **options):
    model = documents.model
    cosines = similarities(model.sums.counts, model.frequency)[0]
    return make_map(Placement(documents, Outline(model)), cosines, every=every, **options)


def points_of(layout):
    return np.c_[layout.data["dots"]["x"], layout.data["dots"]["y"]]


def agreement(layout, labels):
    """The share of each dot's five nearest that have its label."""
    points = points_of(layout)
    return np.mean(labels[KDTree(points).query(points, 6)[1][:, 1:]] == labels[:, None])


@pytest.fixture(scope="module")
def documents(strands, batch):
    return Documents.of(strands.model, [batch(strands.tokens)])


@pytest.fixture(scope="module")
def layout(documents):
    return map_of(documents)


def test_like_documents_lie_together_within_their_topic(layout, strands):
    assert agreement(layout, strands.labels) > 0.95
    assert agreement(layout, np.array(layout.data["dots"]["topic"])) > 0.99


def test_documents_beyond_the_sample_join_those_like_them(documents, strands, monkeypatch):
    monkeypatch.setattr("puretopics.report.atlas._LANDMARKS_FOR_ALL", 120)
    assert agreement(map_of(documents), strands.labels) > 0.85


def test_vectors_part_documents_that_words_do_not(tokens, batch):
    labels = np.arange(240) % 12
    vectors = np.random.default_rng(0).normal(0, 0.05, (240, 12)) + np.eye(12)[labels] + np.eye(12)[labels % 4]
    vectors = (vectors / np.linalg.norm(vectors, axis=1, keepdims=True)).astype(np.float32)
    model = PureTopicModel(4, n_jobs=1).fit(tokens, embeddings=vectors)._model
    with_vectors = map_of(Documents.of(model, [replace(batch(tokens), vectors=vectors)]))
    assert agreement(with_vectors, labels) > 0.9 > 0.5 > agreement(map_of(Documents.of(model, [batch(tokens)])), labels)


def test_a_region_is_named_by_words_of_the_dots_around_it(layout, strands):
    regions = [name for name in layout.data["names"] if name["zoom"]]
    assert len({name["name"][:2] for name in regions}) >= 10
    for name in regions:
        around = KDTree(points_of(layout)).query([name["x"], name["y"]], 32)[1]
        for word in name["name"].split(", "):
            assert sum(word in strands.tokens[dot] for dot in around) >= 5
            assert word[:2] == strands.tokens[around[0]][-1][:2]


def test_subtopics_are_named_where_their_documents_lie(strands, batch):
    grown = PureTopicModel(3, n_jobs=1).fit(strands.tokens)
    grown.grow(strands.tokens)
    documents = Documents.of(grown._model, [batch(strands.tokens)])
    outline = Outline(grown._model)
    ((_, placed),) = Placement(documents, outline)
    layout = map_of(documents)
    names = {name["href"]: name for name in layout.data["names"]}
    ends = [section for section in outline.sections if section.subtopic and not section.children]
    assert len(ends) >= 6
    for section in ends:
        name = names[f"#{section.anchor}"]
        nearest = KDTree(points_of(layout)).query([name["x"], name["y"]], 10)[1]
        assert name["name"] == section.name and name["zoom"] > 1
        assert np.mean(placed.sections[nearest] == section.index) >= 0.8


def test_the_map_is_the_same_however_the_input_is_divided(strands, batch, monkeypatch):
    monkeypatch.setattr("puretopics.report.atlas._LANDMARKS_FOR_ALL", 120)
    whole = [batch(strands.tokens)]
    parts = [batch(strands.tokens[:7]), batch(strands.tokens[7:300]), batch(strands.tokens[300:])]
    assert map_of(Documents.of(strands.model, whole)).data == map_of(Documents.of(strands.model, parts)).data


def test_edits_recolour_and_rename_the_dots_and_move_none(folder, monkeypatch):
    workspace = Workspace.open("tickets.model", Job([folder / "tickets.csv"]))
    first = map_of(workspace.units())
    monkeypatch.delattr("puretopics.report.mapping.make_atlas")
    workspace.merge([0, 1])
    workspace.rename(0, "Both")
    workspace.move([0, 1, 2], "Mine")
    workspace.drop(2)
    edited = map_of(workspace.units(), atlas=first.atlas)
    assert np.array_equal(points_of(edited), points_of(first))
    names = dict(zip(workspace.model.numbers, workspace.model.names, strict=True))
    expected = [names.get(number, "No topic") for number in workspace.find_topics()]
    assert [edited.data["topics"][row]["name"] for row in edited.data["dots"]["topic"]] == expected
    assert {name["name"] for name in edited.data["names"] if not name["zoom"]} == {"Both", "Mine", "No topic"}


def test_an_atlas_of_another_input_is_not_used(layout, strands, batch):
    assert len(points_of(map_of(Documents.of(strands.model, [batch(strands.tokens[:9])]), atlas=layout.atlas))) == 9


def test_a_sample_has_the_held_documents_and_no_trace_of_the_others_rows(documents, strands, monkeypatch):
    monkeypatch.setattr("puretopics.report.atlas._LANDMARKS", 90)
    sample = map_of(documents, every=False, held=[0, 200, 479])
    dots = sample.data["dots"]
    assert sample.is_sample and 85 <= len(dots["x"]) <= 93 and dots["x"] == sorted(dots["x"])
    (block,) = documents
    topics = {position: dots["topic"][dot] for dot, position in sample.data["held"]}
    assert topics == {position: block.answers.rows[position] for position in (0, 200, 479)}


def test_a_page_with_no_quotes_names_regions_only_by_words_that_it_lists(documents, monkeypatch):
    for module in ("atlas", "cards"):
        monkeypatch.setattr(f"puretopics.report.{module}.WORDS", 12)

    def unlisted_words(quoted):
        before, data, after = re.split("data-layout='(.*?)'", "".join(make_report(documents, quoted=quoted)))
        words = [word for name in json.loads(data)["names"] if name["zoom"] for word in name["name"].split(", ")]
        listed = re.sub('<ul class="quotes">.*?</ul>', "", before + after, flags=re.DOTALL)
        return [word for word in words if word not in listed]

    assert unlisted_words(1) and not unlisted_words(0)


@pytest.mark.parametrize(
    "pick",
    [
        lambda tokens: tokens[:1],
        lambda tokens: tokens[:2],
        lambda tokens: tokens[:3],
        lambda tokens: tokens[:1] * 3,
        lambda tokens: tokens[:1] * 300,
        lambda tokens: [["unheard"]] * 40,
        lambda tokens: [*tokens[:50], [], ["unheard"]],
    ],
    ids=["one", "two", "three", "three copies", "many copies", "no known word", "some with no topic"],
)
def test_every_dot_has_a_spot_of_its_own_inside_the_frame(model, tokens, batch, pick):
    chosen = pick(tokens)
    points = points_of(map_of(Documents.of(model, [batch(chosen)])))
    assert len(np.unique(points, axis=0)) == len(chosen)
    assert np.all((points > 0) & (points < [WIDTH, HEIGHT]))


def test_dots_do_not_hide_each_other(layout):
    points = points_of(layout)
    # A dot is drawn 9 pixels wide at most, which is about 90 here.
    assert np.mean(KDTree(points).query(points, 2)[0][:, 1] > 90) > 0.9


def test_counts_get_the_map_of_their_texts(documents, layout):
    (block,) = documents
    counts = Batch(list(map(str, block.positions)), counts=csr_matrix(block.counts), words=documents.model.words)
    assert map_of(Documents.of(documents.model, [counts])).data == layout.data


def test_the_still_picture_is_bounded_and_leaves_out_names_that_collide(layout, monkeypatch):
    monkeypatch.setattr("puretopics.report.still_map._MOST_DOTS", 100)
    assert 80 <= "".join(layout.still.paths).count("M") <= 100 and len(layout.still.names) == 3
    piled = [name | {"x": 0, "y": 0} for name in layout.data["names"]]
    (name,) = replace(layout, data=layout.data | {"names": piled}).still.names
    assert name["x"] > 0 and name["y"] > 0


@pytest.mark.parametrize("k", [12, 100])
def test_similar_topics_start_as_neighbours(k):
    family = np.arange(k) % (k // 4)
    noise = np.random.default_rng(0).uniform(0, 0.1, (k, k))
    cosines = np.maximum(0.4 * (family[:, None] == family) + noise + noise.T, np.eye(k))
    centres = place_topics(cosines, np.full(k, 1 / k), np.arange(k))[0]
    nearest = np.argsort(np.abs(centres[:, None] - centres), axis=1)[:, 1]
    assert np.mean(family[nearest] == family) >= 0.75
