import json
import pickle
import sys
from pathlib import Path

import numpy as np
import pandas
import pytest
from sklearn.metrics import normalized_mutual_info_score as nmi

from puretopics import PureTopicModel, PureTopicsError, PureTopicsWarning, compare
from puretopics.shards import local, spooled


@pytest.fixture(scope="module")
def scarce(articles):
    """Real texts too short for their words to tell six subjects apart, their labels, and noisy vectors that can."""
    pieces, labels = articles(6, 5)
    random = np.random.default_rng(0)
    vectors = 1 + random.normal(size=(6, 24))[labels[::8]] + 0.9 * random.normal(size=(360, 24))
    return [" ".join(piece) for piece in pieces[::8]], labels[::8], vectors


class Table:
    """An encoder that looks its vectors up."""

    def __init__(self, texts, vectors):
        self.vectors, self.asked = dict(zip(texts, vectors, strict=True)), []

    def encode(self, texts):
        self.asked += texts
        return [self.vectors.get(text, np.ones(24)) for text in texts]


def test_vectors_mend_scarce_words_and_are_saved(scarce, tmp_path):
    texts, labels, vectors = scarce
    model = PureTopicModel(6).fit(texts, embeddings=vectors)
    topics = model.predict(texts, embeddings=vectors)
    assert nmi(labels, topics) > 0.9 > 0.6 > nmi(labels, PureTopicModel(6).fit_predict(texts))
    assert model.predict(["zzz"], embeddings=vectors[:1])[0] == topics[0]
    model.save(tmp_path / "model")
    loaded = PureTopicModel.load(tmp_path / "model")
    np.testing.assert_array_equal(
        loaded.transform(texts, embeddings=vectors), model.transform(texts, embeddings=vectors)
    )
    with pytest.warns(PureTopicsWarning, match="words alone.*Give embeddings"):
        assert np.mean(loaded.predict(texts) == topics) > 0.6
    backward = PureTopicModel(6).fit(texts[::-1], embeddings=vectors[::-1])
    np.testing.assert_allclose(backward.topic_word_, model.topic_word_, atol=1e-6)


def test_useless_vectors_change_nothing(articles):
    pieces, _ = articles(6, 30)
    with pytest.warns(PureTopicsWarning, match="say nothing"):
        model = PureTopicModel(6).fit(pieces, embeddings=np.random.default_rng(0).normal(size=(len(pieces), 16)))
    np.testing.assert_array_equal(model.predict(pieces), PureTopicModel(6).fit_predict(pieces))


def test_an_encoder_sees_each_text_once_and_no_footer(scarce):
    texts, labels, vectors = scarce
    encoder = Table(texts, vectors)
    footer = "\nThis message and its attachments are confidential and meant for the addressee alone"
    topics = PureTopicModel(6, encoder=encoder).fit_predict([text + footer * (n % 2) for n, text in enumerate(texts)])
    assert len(encoder.asked) == len(set(encoder.asked)) and not any("confidential" in text for text in encoder.asked)
    assert nmi(labels[::2], topics[::2]) > 0.8


def test_edits_the_tree_and_updates_use_the_vectors(scarce, tmp_path):
    texts, labels, vectors = scarce
    encoder = Table(texts, vectors)
    model = PureTopicModel(5, encoder=encoder).fit(texts[:300])
    before = model.predict(texts[:300])
    model.merge(0, 1).split(0, texts[:300]).drop(2).grow(texts[:300]).save(tmp_path / "model")
    model = PureTopicModel.load(tmp_path / "model").set_params(encoder=encoder)
    after = model.predict(texts[:300])
    np.testing.assert_array_equal(after[before > 2], before[before > 2])
    assert nmi(before, after) > 0.85
    assert model.check(texts[:300]).dropped == pytest.approx(np.sum(before == 2), abs=5)  # Some have no word.
    assert nmi(before, model.partial_fit(texts[:100]).predict(texts[:300])) > 0.85
    known = PureTopicModel(6, encoder=encoder, examples_column="code")
    frame = pandas.DataFrame({"text": texts, "code": np.where(np.arange(360) % 6, "", labels.astype(str))})
    assert np.mean(known.fit_predict(frame) == labels) > 0.9


def test_vectors_on_disk_give_the_same_model(scarce, monkeypatch):
    texts, _, vectors = scarce
    expected = PureTopicModel(6).fit(texts, embeddings=vectors).topic_word_
    for module, budget in ((local, "TERMS_BUDGET"), (local, "SHARDS_BUDGET"), (spooled, "TEXT_BUDGET")):
        monkeypatch.setattr(module, budget, 0)
    np.testing.assert_array_equal(PureTopicModel(6).fit(texts, embeddings=vectors).topic_word_, expected)


@pytest.mark.parametrize("name", ["v.npy", "in.jsonl", "in.parquet", "in.csv"])
def test_the_command_takes_a_file_or_a_column(scarce, run, name):
    texts, labels, vectors = scarce
    frame = pandas.DataFrame({"text": texts, "vector": vectors.round(4).tolist()})
    np.save("v.npy", vectors)
    (
        frame.to_json("in.jsonl", orient="records", lines=True),
        frame.to_parquet("in.parquet"),
        frame.to_csv("in.csv", index=False),
    )
    source, given = ("in.jsonl", name) if name == "v.npy" else (name, "vector")
    run("fit", source, "-k", 6, "--embeddings", given, "-o", "both.model")
    rows = run("assign", "both.model", source, "--embeddings", given).stdout.splitlines()[1:]
    assert nmi(labels, [row.split(",")[1] for row in rows]) > 0.9
    assert "words alone" in run("assign", "both.model", source).stderr


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda v: v[1:], "359 rows, but there are 360"),
        (lambda v: np.r_[v, v], "720 rows, but there are 360"),
        (lambda v: v[:, :5], "rows of 5 numbers"),
        (lambda v: v[:, 0], "shape"),
        (lambda v: np.where(np.arange(360)[:, None] == 7, np.nan, v), "NaN or infinity in row 8"),
        (lambda v: "missing", "no column"),
    ],
)
def test_wrong_vectors_are_refused(scarce, change, message):
    texts, _, vectors = scarce
    with pytest.raises(PureTopicsError, match=message):
        PureTopicModel(6).fit(texts, embeddings=vectors).predict(texts, embeddings=change(vectors))


@pytest.mark.parametrize(
    "write", [lambda path: path.write_bytes(pickle.dumps([1])), lambda path: np.save(path, np.array([{}]))]
)
def test_a_file_of_vectors_is_never_unpickled(run, write):
    write(Path("v.npy"))
    assert "not a plain array" in run("fit", "tickets.csv", "--embeddings", "v.npy", code=1).stderr


def test_wordllama_gives_a_topic_to_words_that_the_model_lacks(run, tickets):
    assert "--encoder wordllama" in run("fit", "tickets.csv", "-k", 3, "--mode", "robust").stderr
    run("fit", "tickets.csv", "-k", 3, "--encoder", "wordllama", "-o", "both.model")
    texts = [
        "I paid too much money",
        "cannot sign in with my credentials",
        "shipment lost by the postman",
        "No comment",
    ]
    assert PureTopicModel.load("both.model").predict(texts).tolist() == [0, 1, 2, -1]


def test_a_missing_extra_is_named(tickets, monkeypatch):
    monkeypatch.setitem(sys.modules, "sentence_transformers", None)
    with pytest.raises(PureTopicsError, match=r"\.\[transformers\]"):
        PureTopicModel(3, encoder="some-model").fit(tickets)


class Mixing:
    """An encoder that gives a text the mean of its words' vectors."""

    def __init__(self, vectors):
        self.vectors = vectors
        self.asked = []

    def encode(self, texts):
        self.asked += texts
        return [np.mean([self.vectors[word] for word in text.split()], axis=0) for text in texts]


@pytest.fixture
def chapters():
    """Documents of three paragraphs on three of four subjects, which only the vectors of their last words tell."""
    random = np.random.default_rng(0)
    labels = np.array([random.permutation(4)[:3] for _ in range(40)])
    vectors = {f"w{subject}x{n}": np.eye(4)[subject] for subject in range(4) for n in range(3000)}
    vectors |= {f"common{n}": np.zeros(4) for n in range(30)}

    def write(subject):
        known = [f"w{subject}x{n}" for n in random.choice(8, 3)] if random.random() < 0.7 else []
        rare = [f"w{subject}x{n}" for n in random.choice(3000, 2)]
        return " ".join([*(f"common{n}" for n in random.choice(30, 50)), *known, *rare])

    return ["\n\n".join(map(write, row)) for row in labels], labels, Mixing(vectors)


def test_each_passage_has_its_own_vector(chapters):
    texts, labels, encoder = chapters
    model = PureTopicModel(4, passages=True, encoder=encoder, tokenized=True, min_df=3).fit(texts)
    before = model.assign(texts, passages=True).topic.to_numpy(int)
    assert nmi(labels.ravel(), before) > 0.99
    assert {passage for text in texts for passage in text.split("\n\n")} <= set(encoder.asked) - set(texts)
    assert nmi(before, model.partial_fit(texts[:5]).assign(texts, passages=True).topic) > 0.99
    shares = model.transform(texts)
    np.testing.assert_allclose(model.merge(0, 1).transform(texts)[:, 0], shares[:, :2].sum(1), atol=1e-5)
    model.split(0, texts)
    assert nmi(before, model.assign(texts, passages=True).topic) > 0.99


def test_a_document_s_own_vector_is_refused_for_its_passages(chapters):
    texts, _, encoder = chapters
    model = PureTopicModel(4, passages=True, encoder=encoder, tokenized=True).fit(texts)
    for verb in (model.predict, PureTopicModel(4, passages=True).fit):
        with pytest.raises(PureTopicsError, match="each passage needs its own. Give encoder"):
            verb(texts, embeddings=np.ones((len(texts), 4)))


def test_a_comparison_shows_what_the_vectors_add(scarce, run):
    texts, labels, vectors = (part[:180] for part in scarce)
    table = compare(texts, 3, labels=labels, seeds=1, lda_passes=1, encoder=Table(texts, vectors))
    assert table.index.tolist() == ["puretopics", "words_alone", "lda"]
    assert table.nmi["puretopics"] > 0.85 > 0.6 > table.nmi["words_alone"]
    pandas.DataFrame({"text": texts, "label": labels}).to_csv("in.csv", index=False)
    np.save("v.npy", vectors)
    options = "-k 3 --label-column label --seeds 1 --lda-passes 1 --embeddings v.npy --json"
    result = json.loads(run("compare", "in.csv", *options.split()).stdout)
    assert result["methods"]["puretopics"]["nmi"] == pytest.approx(table.nmi["puretopics"])
