from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from puretopics import PureTopicModel, PureTopicsError, PureTopicsWarning
from puretopics.workspace import Workspace, learning


@pytest.fixture
def renamed_during_update(monkeypatch):
    learn_more = learning.learn_more

    def interrupted(*arguments, **options):
        PureTopicModel.load("tickets.model").rename(0, "Money").save("tickets.model")
        return learn_more(*arguments, **options)

    monkeypatch.setattr(learning, "learn_more", interrupted)


def test_an_update_does_not_undo_a_rename_made_meanwhile(run, renamed_during_update):
    said = run("update", "tickets.model", "tickets.csv", code=1).stderr
    assert "changed by another command" in said and "Saved" not in said
    assert PureTopicModel.load("tickets.model").topic_names_[0] == "Money"


def test_an_update_into_another_file_undoes_nothing(run, renamed_during_update):
    run("update", "tickets.model", "tickets.csv", "-o", "other.model")


def test_the_file_is_known_by_any_name(folder):
    Path("link.model").symlink_to("tickets.model")
    first = Workspace.open("link.model")
    second = Workspace.open("tickets.model")
    second.rename(0, "Money")
    second.save("./tickets.model")
    second.save("tickets.model")
    with pytest.raises(PureTopicsError, match="changed by another command"):
        first.save("tickets.model")


def test_a_program_is_warned_of_the_change_that_it_saves_over(run):
    model = PureTopicModel.load("tickets.model").rename(1, "Mine")
    run("edit", "tickets.model", "rename", 0, "Money")
    with pytest.warns(PureTopicsWarning, match="undoes that change"):
        model.save("tickets.model")
    assert PureTopicModel.load("tickets.model").topic_names_ == model.topic_names_


@pytest.mark.parametrize("fault", ["weights", "frequency", "numbers"])
def test_no_file_is_replaced_by_one_that_would_not_load(folder, fault):
    before = Path("tickets.model").read_bytes()
    workspace = Workspace.open("tickets.model")
    model = workspace.model
    workspace.model = {
        "weights": replace(model, parameters=replace(model.parameters, weights=model.weights * np.nan)),
        "frequency": replace(model, document_frequency=model.document_frequency[1:]),
        "numbers": model.with_topics({0: model.topics[1]}),
    }[fault]
    with pytest.raises(PureTopicsError, match="would not open again"):
        workspace.save("tickets.model")
    assert Path("tickets.model").read_bytes() == before
