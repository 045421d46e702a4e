"""The audit from Python, and what the model keeps of it."""

import json
import re
import zipfile
from copy import deepcopy
from dataclasses import replace

import numpy as np
import pandas
import pytest

from puretopics import PureTopicModel, PureTopicsError, PureTopicsWarning
from puretopics.model.corrections import Corrections
from puretopics.pipeline.job import Job
from puretopics.workspace import Workspace

pytestmark = pytest.mark.filterwarnings("ignore::puretopics.PureTopicsWarning")


@pytest.fixture
def model(ticket_model):
    return deepcopy(ticket_model)


@pytest.fixture
def coded(model, tickets):
    """The first 100 tickets, coded as the model has them but for ten, which are of a category that it lacks."""
    return ["Complaints"] * 10 + model.predict(tickets)[10:100].tolist() + [None] * 140


@pytest.fixture
def stated(tmp_path, tickets):
    """What a model's report says of its accuracy, once the model has been through its file."""

    def state(model):
        model.save(tmp_path / "stated.model")
        PureTopicModel.load(tmp_path / "stated.model").report(tickets[:20], tmp_path / "page.html", documents=0)
        return re.search('<p id="audit">(.*?)</p>', (tmp_path / "page.html").read_text("utf-8"), re.DOTALL)[1]

    return state


def test_a_row_for_each_topic_and_each_new_category(model, tickets, coded):
    with pytest.warns(PureTopicsWarning, match="No topic is named 'Complaints'"):
        table = model.audit(tickets.assign(code=coded), "code")
    assert list(table.columns[:4]) == ["topic", "share", "low", "high"]
    assert table.topic[:3].tolist() == [0, 1, 2] and table.topic.isna()[3]
    new = table.iloc[3]
    assert new["name"] == "Complaints" and new.low < 0.1 < new.high and new.recall == 0 and np.isnan(new.precision)
    assert table.attrs["accuracy"] == 0.9
    pandas.testing.assert_frame_equal(table, model.audit(tickets, coded))


def test_codes_that_name_no_topic_still_give_shares(model, tickets):
    with pytest.warns(PureTopicsWarning, match="No code names a topic"):
        table = model.audit(tickets, ("the " + tickets.team + " desk").where(tickets.index < 100))
    billing = table.set_index("name").loc["the billing desk"]
    assert billing.low <= (tickets.team == "billing").mean() <= billing.high < billing.low + 0.05


def test_dropped_topics_wordless_and_empty_documents(model, tickets):
    texts = [*tickets.text, "zzz qqq", "", " "]
    cells = [*model.predict(tickets.text), 0, 1, None]
    model.drop(2)
    workspace = Workspace(model._model, Job(texts))
    found = workspace.audit([-1 if cell == 2 else cell for cell in cells])
    assert [category.topic for category in found.categories] == [0, 1, -1]
    assert (found.summary.documents, found.summary.coded, found.summary.agreed) == (241, 241, 240)
    assert found.share[2] == pytest.approx(cells.count(2) / 241)
    assert "Left out 2 documents with no text. Of these, 1 had been coded." in found.notes
    assert sorted(workspace.draw_audit(1000, 0)) == list(range(241))


def test_corrected_rows_never_test_the_model_but_count_in_the_shares(model, tickets):
    taught = ["Legal"] * 20 + [None] * 220
    model.correct(tickets, taught)
    workspace = Workspace(model._model, Job(tickets))
    assert sorted(workspace.draw_audit(240, 0)) == list(range(20, 240))
    found = workspace.audit([None] * 10 + ["Legal"] * 10 + [0] * 220)
    assert (found.summary.coded, found.set_aside) == (220, 10)
    assert found.share[model.topic_names_.index("Legal")] == pytest.approx(20 / 240)
    with pytest.raises(PureTopicsError, match="Every coded document taught the model"):
        model.audit(tickets, taught)


def test_a_sample_whose_errors_were_corrected_is_not_kept_or_drawn_again(model, tickets, coded, stated):
    first = Workspace(model._model, Job(tickets)).draw_audit(50, 0)
    model.audit(tickets, coded)
    model.correct(tickets, coded[:10] + [None] * 230)
    with pytest.warns(PureTopicsWarning, match="does not keep this accuracy"):
        model.audit(tickets, coded)
    assert "no audited accuracy" in stated(model)
    assert len(set(first) & set(Workspace(model._model, Job(tickets)).draw_audit(50, 0))) < 25


def test_a_sample_that_corrections_met_by_chance_still_tests_the_model(model, tickets, coded, stated):
    model.audit(tickets, coded)
    model.correct(tickets, [topic if row % 12 == 0 else None for row, topic in enumerate(model.predict(tickets))])
    assert "has changed since" in stated(model)
    assert model.audit(tickets, coded).attrs["set_aside"] == 9
    assert "of 91 coded" in stated(model)


@pytest.mark.parametrize("is_recorded", [True, False])
def test_examples_never_test_the_model(tickets, is_recorded):
    frame = tickets.assign(example=tickets.team[:30])
    model = PureTopicModel(3, examples_column="example").fit(frame)._model
    if not is_recorded:  # As in the files of earlier versions.
        model = replace(model, corrections=Corrections())
    workspace = Workspace(model, Job(tickets if is_recorded else frame))
    assert sorted(workspace.draw_audit(240, 0)) == list(range(30, 240))
    found = workspace.audit("team")
    assert (found.summary.coded, found.set_aside) == (210, 30)


def test_the_report_states_the_accuracy_for_as_long_as_it_holds(model, tickets, coded, stated):
    assert "no audited accuracy" in stated(model)
    model.audit(tickets, coded)
    assert "accuracy: 90.0%" in stated(model.rename(0, "Billing"))
    assert "has changed since" in stated(model.merge(1, 2))
    model.audit(tickets, [0] * 50 + [None] * 190)
    assert "of 50 coded" in stated(model)
    assert "accuracy: 90.0%" in stated(model.undo())
    assert "has changed since" in stated(model.partial_fit(tickets[:50]))
    assert "accuracy: 90.0%" in stated(model.undo().undo())


def test_a_damaged_record_is_refused(model, tickets, coded, tmp_path):
    model.audit(tickets, coded)
    model.save(tmp_path / "whole.model")
    with zipfile.ZipFile(tmp_path / "whole.model") as whole, zipfile.ZipFile(tmp_path / "bad.model", "w") as bad:
        header = json.loads(whole.read("model.json"))
        header["audits"][0]["coded"] = 0
        for name in whole.namelist():
            bad.writestr(name, json.dumps(header) if name == "model.json" else whole.read(name))
    with pytest.raises(PureTopicsError, match="damaged"):
        PureTopicModel.load(tmp_path / "bad.model")


def test_several_themes_a_document(answers):
    known = {"billing": ["invoice", "refund"], "login": ["password", "reset"], "shipping": ["parcel", "courier"]}
    model = PureTopicModel(3, sentences=True, known_topics=known).fit(answers)
    table = model.audit(answers, answers.themes.where(answers.index < 150)).set_index("name")
    for theme, row in table.iterrows():
        assert row.low <= answers.themes.str.contains(theme).mean() <= row.high < row.low + 0.1
    assert table.share.sum() > 1.3 and table.attrs["kappa"] > 0.8


def test_passages_are_audited_by_their_documents_main_topic(tickets):
    texts = ["\n\n".join(" ".join(own.text.sample(6, random_state=7 * seed + part)) for part in range(3))
             for _, own in tickets.groupby("team") for seed in range(12)]  # fmt: skip
    model = PureTopicModel(3, passages=True).fit(texts)
    table = model.audit(texts, model.predict(texts))
    assert table.attrs["documents"] == 36 and table.attrs["accuracy"] == 1
    assert table.share.tolist() == pytest.approx([1 / 3] * 3)


def test_vectors_are_used(tickets):
    vectors = pandas.get_dummies(tickets.team).to_numpy(float) + np.random.default_rng(0).normal(0, 0.1, (240, 3))
    model = PureTopicModel(3).fit(tickets.text, embeddings=vectors)
    wordless = ["zzz"] * 240
    assert (
        model.audit(wordless, model.predict(tickets.text, embeddings=vectors), embeddings=vectors).attrs["kappa"] > 0.9
    )


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ([None] * 240, "No document is coded"),
        ([0, 1], "240 documents"),
        ([7] * 240, "no topic 7"),
        ("nowhere", "no column 'nowhere'"),
    ],
)
def test_codes_that_cannot_be_used(model, tickets, cells, message):
    with pytest.raises(PureTopicsError, match=message):
        model.audit(tickets, cells)


def test_texts_are_not_taken_for_categories(model, tickets):
    with pytest.raises(PureTopicsError, match="Is this the column of topics"):
        model.audit([*tickets.text] * 3, [f"note {number}" for number in range(720)])
