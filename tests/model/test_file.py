import io
import json
import pickle
import zipfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from puretopics import PureTopicModel, PureTopicsError
from puretopics.advice import Action, Message, Setting
from puretopics.model.file import VERSION, load_model, save_model

FIXTURES = Path(__file__).parent / "fixtures"


def fixture(name):
    """A model that a release saved, and what it said."""
    return PureTopicModel.load(FIXTURES / f"{name}.model"), json.loads((FIXTURES / f"{name}.json").read_text())


def rewritten(name, change, path="tickets.model"):
    """A copy of a model with one member changed."""
    with (
        zipfile.ZipFile(path) as source,
        zipfile.ZipFile("changed.model", "w", zipfile.ZIP_DEFLATED) as copy,
    ):
        for member in source.namelist():
            copy.writestr(member, change(source.read(member)) if member == name else source.read(member))
    return "changed.model"


def with_header(**fields):
    return rewritten("model.json", lambda data: json.dumps(json.loads(data) | fields))


def as_npy(array):
    buffer = io.BytesIO()
    np.save(buffer, array, allow_pickle=True)
    return buffer.getvalue()


def test_a_model_comes_back_whole(folder, tickets, ticket_model):
    loaded = PureTopicModel.load("tickets.model")
    np.testing.assert_array_equal(loaded.transform(tickets), ticket_model.transform(tickets))
    assert loaded.topic_words().equals(ticket_model.topic_words())
    assert loaded.coins_ == ticket_model.coins_
    loaded.save("again.model")
    assert Path("again.model").read_bytes() == Path("tickets.model").read_bytes()


@pytest.mark.parametrize("mode", ["exact", "robust"])
@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_every_released_format_opens_and_answers_as_it_did(version, mode, tickets):
    model, expected = fixture(f"v{version}-{mode}")
    np.testing.assert_allclose(model.transform(expected["texts"]), expected["probabilities"], rtol=1e-5)
    np.testing.assert_allclose(model.topic_word_, expected["topic_word"], rtol=1e-6)
    assert model.top_words(5) == expected["top_words"]
    before = model.predict(tickets)
    np.testing.assert_array_equal(model.partial_fit(tickets).predict(tickets), before)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=150)
@given(st.floats(0, 1, exclude_max=True), st.none() | st.integers(1, 255))
def test_damage_is_refused_or_harmless(folder, ticket_model, place, flip):
    data = bytearray(Path("tickets.model").read_bytes())
    at = int(place**0.3 * (len(data) - 1))
    data[at:] = b"" if flip is None else bytes([data[at] ^ flip]) + data[at + 1 :]
    Path("damaged.model").write_bytes(data)
    try:
        loaded = PureTopicModel.load("damaged.model")
    except PureTopicsError as error:
        assert "damaged.model" in str(error)
    else:
        assert flip is not None
        np.testing.assert_array_equal(loaded.topic_word_, ticket_model.topic_word_)


@pytest.mark.parametrize("content", [b"", b"id,text\n", pickle.dumps({"topics": 3})])
def test_a_foreign_file_is_refused(folder, content):
    Path("other").write_bytes(content)
    with pytest.raises(PureTopicsError, match="not a puretopics model"):
        PureTopicModel.load("other")


def test_a_newer_file_asks_for_an_upgrade(folder):
    with pytest.raises(PureTopicsError, match="Upgrade"):
        PureTopicModel.load(with_header(version=VERSION + 1))


@pytest.mark.parametrize("fields", [{"mode": "other"}, {"coins": []}, {"coins": [1]}, {"notes": 3}, {"vocabulary": {}}])
def test_a_wrong_header_is_refused(folder, fields):
    with pytest.raises(PureTopicsError, match="damaged"):
        PureTopicModel.load(with_header(**fields))


@pytest.mark.parametrize("array", [np.array([{}, {}, {}]), np.ones(4) / 4, np.array([np.nan, 0, 1]), np.ones(3)])
def test_wrong_arrays_are_refused_and_never_unpickled(folder, array):
    with pytest.raises(PureTopicsError, match="weights"):
        PureTopicModel.load(rewritten("weights.npy", lambda data: as_npy(array)))


def test_sizes_are_refused_before_memory_is_taken(folder):
    with pytest.raises(PureTopicsError, match="over the limit"):
        PureTopicModel.load(rewritten("model.json", lambda data: data + b" " * 20_000_000))
    coins = [{"biases": [n / 3000], "weights": [1.0], "chosen": 0} for n in range(3000)]
    with pytest.raises(PureTopicsError, match="larger than the file"):
        PureTopicModel.load(with_header(coins=coins))


def test_no_bit_of_an_array_header_gives_a_traceback(folder):
    data = Path("tickets.model").read_bytes()
    first = data.index(b"\x93NUMPY")
    for bit in range(8 * 128):
        damaged = bytearray(data)
        damaged[first + bit // 8] ^= 1 << bit % 8
        Path("damaged.model").write_bytes(damaged)
        with pytest.raises(PureTopicsError, match="damaged"):
            PureTopicModel.load("damaged.model")


@pytest.mark.parametrize("version", range(2, VERSION + 1))
def test_a_format_keeps_its_edits_subtopics_vectors_and_repeats(version):
    model, expected = fixture(f"v{version}-edited")
    texts, vectors = expected["texts"], np.array(expected["vectors"])
    np.testing.assert_allclose(model.transform(texts, embeddings=vectors), expected["probabilities"], rtol=1e-5)
    below = model.assign(texts, embeddings=vectors, level=1)
    assert below.topic.fillna("").tolist() == expected["subtopics"]
    np.testing.assert_allclose(below.probability.fillna(0), expected["chances"], rtol=1e-5)
    assert (model.topic_ids_.tolist(), model.topic_names_) == (expected["numbers"], expected["names"])


def test_a_model_of_sentences_cuts_and_answers_as_it_did():
    model, expected = fixture("v3-sentences")
    pieces = model.assign(expected["texts"], sentences=True)[["start", "end", "topic"]].fillna(-1)
    assert pieces.to_numpy().tolist() == expected["pieces"]
    assert model.assign(expected["texts"]).topics.tolist() == expected["topics"]
    assert model.topics().weight.tolist() == pytest.approx(expected["shares"])


@pytest.mark.parametrize("name", ["v2-groups", "v2-passages", "v3-edited", "v3-named"])
def test_groups_have_the_letters_and_names_that_they_had(name, tmp_path):
    model, expected = fixture(name)
    model.save(tmp_path / "again")
    for loaded in (model, PureTopicModel.load(tmp_path / "again")):
        assert loaded.topic_tree()[["id", "name"]].to_numpy().tolist() == expected["tree"]


def test_format_3_keeps_its_descriptions_remainder_and_key_phrases():
    model, expected = fixture("v3-named")
    np.testing.assert_allclose(model.transform(expected["texts"]), expected["probabilities"], rtol=1e-5)
    assert model.topics()[["name", "description"]].to_numpy().tolist() == expected["topics"]
    assert model.topic_names_[-1] == "Other"
    assert model.merge("Cricket", "Tennis").topic_names_ == expected["merged"]


def test_format_1_has_the_names_that_it_had():
    names = ["price, statement, receipt", "email, password, browser", "driver, damaged, address"]
    assert fixture("v1-robust")[0].topic_names_ == names


def test_edited_passages_of_format_2_are_summed_as_they_were(tmp_path):
    model, expected = fixture("v2-passages")
    model.save(tmp_path / "again")
    for loaded in (model, PureTopicModel.load(tmp_path / "again")):
        np.testing.assert_allclose(loaded.transform(expected["texts"]), expected["probabilities"], rtol=1e-5)
        assert loaded.predict(expected["texts"]).tolist() == expected["topics"]


def test_a_file_with_an_empty_subtopic_opens(tickets):
    model = PureTopicModel.load(FIXTURES / "v2-empty-subtopic.model")
    assert model.topic_tree().set_index("id").name["0.1"] == "Animals"
    assert "0.1" not in set(model.assign(tickets, level=1).topic)


def test_the_parameters_of_an_older_fit_are_read_from_its_outcome():
    parameters = fixture("v2-edited")[0].get_params()
    assert parameters["tree"] and "refund" in parameters["known_topics"]["Refunds"] and parameters["encoder"] is None


def test_notes_keep_their_remedies_and_flags(folder, ticket_model):
    advice = Action("split", (2,), (Setting("into", 3),))
    notes = (Message("Lower ", Setting("n_topics"), ", or: ", advice, subject="k"), Message("Rank 2.", technical=True))
    save_model(replace(ticket_model._model, notes=notes), "noted.model")
    assert list(map(vars, load_model("noted.model").notes)) == list(map(vars, notes))


def test_older_notes_are_flagged_by_their_own_words(folder):
    notes = ["The snapshots showed 2 of the 3 topics.", 'Discounted repeated text in 9 documents: "rare coins".']
    older = rewritten(
        "model.json", lambda data: json.dumps(json.loads(data) | {"notes": notes}), FIXTURES / "v2-exact.model"
    )
    assert [(note.technical, note.subject) for note in load_model(older).notes] == [(True, None), (False, "repeats")]


@pytest.mark.parametrize(
    "step",
    [
        {"verb": "fit"},
        {"verb": "format the disk"},
        {"verb": "merge", "topics": []},
        {"verb": "merge", "topics": ["0; ls"]},
        {"verb": "rename", "details": {"name": 3}},
        {"verb": "rename", "details": {"name": "A", "output": "elsewhere"}},
        {"verb": "grow", "origin": {"kind": "files", "files": [], "n_files": 0, "documents": 1, "reading": {}}},
    ],
)
def test_a_wrong_step_is_refused(folder, step):
    PureTopicModel.load(with_header(steps=[{"verb": "merge", "topics": [0, 1], "version": "1"}]))
    with pytest.raises(PureTopicsError, match="damaged"):
        PureTopicModel.load(with_header(steps=[step | {"version": "1"}]))


JSON = st.sampled_from(
    [None, True, -1, 0, 1, 2, 10**30, -0.5, 0.0, 1e308, float("nan"), "", "x", "\ud800", [], [0], [[]], {}]
)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=150)
@given(
    st.sampled_from(["v1-exact", "v2-edited", "v3-edited", "v3-sentences", "v3-corrected", "v3-across"]),
    st.lists(st.integers(0, 999), min_size=5, max_size=5),
    JSON,
)
@pytest.mark.filterwarnings("ignore")
def test_any_value_in_the_header_is_refused_or_usable(folder, tickets, name, places, value):
    def damage(data):
        holder = header = json.loads(data)
        for place in places:
            parent = holder
            key = list(parent)[place % len(parent)] if isinstance(parent, dict) else place % len(parent)
            holder = parent[key]
            if not isinstance(holder, dict | list) or not holder or place % 7 == 0:
                break
        parent[key] = value
        return json.dumps(header)

    with suppress(PureTopicsError):
        model = PureTopicModel.load(rewritten("model.json", damage, FIXTURES / f"{name}.model"))
        assert len(model.topics()) == model.n_topics_ == len(model.topic_tree().query("level == 0"))
        assert len(model.assign(tickets[:9], level=model.topic_tree().level.max())) == 9
        model.partial_fit(tickets[:9]).save("again.model")


def test_format_3_keeps_corrections_lessons_frozen_topics_and_history():
    model, expected = fixture("v3-corrected")
    texts = expected["texts"]
    assert model.predict(texts).tolist() == expected["topics"]
    np.testing.assert_allclose(model.transform(texts), expected["probabilities"], rtol=1e-4, atol=1e-9)
    assert (model.topic_names_, model.topic_tree().name.tolist()) == (expected["names"], expected["groups"])
    assert [model.undo().predict(texts).tolist() for _ in range(4)] == expected["undone"]


def test_format_3_keeps_the_groups_and_habits_that_topics_run_across():
    model, expected = fixture("v3-across")
    documents = pandas.DataFrame(expected["documents"])
    assert (model.predict(documents).tolist(), model.topic_names_) == (expected["topics"], expected["names"])
    np.testing.assert_allclose(model.transform(documents), expected["probabilities"], rtol=1e-4, atol=1e-9)
