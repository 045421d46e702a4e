import io
import re

import numpy as np
import openpyxl
import pytest

from puretopics import PureTopicModel, PureTopicsError
from puretopics.model.file import load_model
from puretopics.options import FitOptions
from puretopics.workspace import Workspace


def saved_names():
    return load_model("tickets.model").names


def test_a_stale_tab_changes_nothing_and_catches_up(opening, open_tab):
    first, second = open_tab(opening), open_tab(opening)
    first.post("merge", topics=[0, 1])
    assert "another tab" in second.post("rename", 409, id="0", name="Billing")["error"]
    second.post("undo", 409)
    assert len(saved_names()) == 2 and "Billing" not in saved_names()
    assert second.get("update/0").json["update"]["status"]["undo"].startswith("merging")
    assert second.get("update/1").json == {}


def test_a_command_run_meanwhile_is_kept(tab, run):
    tab.post("rename", id="0", name="From the page")
    run("edit", "tickets.model", "rename", 1, "From a command")
    tab.post("rename", 409, id="2", name="Too early")
    update = tab.get(f"update/{tab.version}").json["update"]
    assert "From a command" in update["panes"]
    tab.version = update["status"]["version"]
    tab.post("rename", id="2", name="Later")
    assert saved_names() == ["From the page", "From a command", "Later"]


def test_a_command_that_saves_during_a_change_is_kept(tab, run, monkeypatch):
    def drop_slowly(workspace, topic, drop=Workspace.drop):
        run("edit", "tickets.model", "rename", 1, "From a command")
        drop(workspace, topic)

    monkeypatch.setattr(Workspace, "drop", drop_slowly)
    tab.post("drop", 409, topic=0)
    assert len(saved_names()) == 3 and saved_names()[1] == "From a command"


def test_a_change_that_cannot_be_saved_is_not_made(tab, monkeypatch):
    def fail(*arguments):
        raise PureTopicsError("The disk is full.")

    with monkeypatch.context() as patch:
        patch.setattr(Workspace, "save", fail)
        assert tab.post("merge", 422, topics=[0, 1])["error"] == "The disk is full."
    assert tab.get("update/0").json == {}
    tab.post("rename", id="1", name="Still here")
    assert saved_names()[1] == "Still here" and len(saved_names()) == 3


@pytest.mark.parametrize(
    ("path", "body", "status"),
    [
        ("rename", {"id": "0"}, 400),
        ("rename", {"id": "0", "name": " "}, 422),
        ("merge", {"topics": [0, "1"]}, 400),
        ("move", {"positions": [240], "topics": [0]}, 422),
        ("move", {"positions": [1, 2], "topics": [0]}, 400),
        ("preview", {"topic": 9, "into": 2}, 422),
        ("redo", {}, 422),
    ],
)
def test_a_bad_request_gets_a_message(tab, path, body, status):
    assert tab.post(path, status, **body)["error"]


def test_similar_documents_are_those_that_the_command_lists(tab, run, tickets):
    listed = run("documents", "tickets.model", "tickets.csv", "--like", "007", "--limit", 5, "--format", "csv").stdout
    positions = tab.get("similar/7").json["positions"]
    assert tickets.id[positions[:5]].tolist() == [line[:3] for line in listed.splitlines()[1:]]
    tab.get("similar/240", 422)


def test_the_downloads_have_the_changes(tab, tickets):
    tab.post("move", positions=[4], topics=["=Odd one"])
    sheet = openpyxl.load_workbook(io.BytesIO(tab.get("workbook").data))["documents"]
    header, *rows = sheet.iter_rows(values_only=True)
    assert len(rows) == 240 and set(tickets.columns) <= set(header)
    cell = sheet.cell(6, header.index("name") + 1)
    assert (cell.value, cell.data_type) == ("=Odd one", "s")
    report = tab.get("report").text
    assert "=Odd one" in report and "connect-src" not in report


def test_a_fit_reads_the_chosen_columns_and_takes_no_file_s_place(prepare, tickets, folder):
    tickets.rename(columns={"id": "ticket", "text": "first"}).assign(second="the same words in each").to_csv(
        "tickets.csv", index=False
    )
    before = (folder / "tickets.model").read_bytes()
    opening = prepare()
    opening.look_at_columns()
    assert opening.columns.examples["ticket"] == ["000", "001", "002"] and opening.columns.evident == ("first",)
    with pytest.raises(PureTopicsError, match="Tick the column"):
        opening.fit([], None, FitOptions(3))
    opening.fit(["first", "second"], "ticket", FitOptions(3))
    fitted = load_model("tickets-2.model")
    assert (fitted.text_columns, fitted.id_column) == (("first", "second"), "ticket")
    assert (folder / "tickets.model").read_bytes() == before


@pytest.mark.parametrize("unit", ["sentences", "passages"])
def test_the_parts_of_documents_can_be_moved(prepare, open_tab, answers, unit):
    answers.assign(text=answers.text.str.cat([answers.text[::-1].values] * 2, " ")).to_csv("answers.csv", index=False)
    PureTopicModel(3, **{unit: True}).fit(answers).save("answers.model")
    opening = prepare("answers.csv", "answers.model")
    opening.open()
    tab = open_tab(opening)
    assert f'data-noun="{unit[:-1]}"' in tab.get("").text
    update = tab.post("move", positions=[1], topics=["Odd one"])["update"]
    assert 1 in update["status"]["corrected"] and "Odd one" in update["panes"]
    assert len(tab.post("preview", topic=0, into=2)["parts"]) == 2


def test_the_page_warns_if_the_model_s_vectors_are_not_given(prepare, open_tab, run, tickets):
    subjects = PureTopicModel.load("tickets.model").predict(tickets.text)
    np.save("vectors.npy", np.eye(3)[subjects] + np.random.default_rng(0).normal(0, 0.1, (len(tickets), 3)))
    run("fit", "tickets.csv", "-k", 3, "--embeddings", "vectors.npy", "-o", "vectors.model")
    opening = prepare(model="vectors.model")
    opening.open()
    assert re.search('class="warn"[^<]*uses the words alone', open_tab(opening).get("").text)


def test_a_group_is_renamed_by_its_letter(prepare, open_tab, run):
    run("fit", "tickets.csv", "-k", 9, "-o", "many.model")
    opening = prepare(model="many.model")
    opening.open()
    assert "Our group" in open_tab(opening).post("rename", id="A", name="Our group")["update"]["panes"]
    assert load_model("many.model").groups[0].name == "Our group"


def test_codes_outlast_a_rename_and_a_new_sample(tab, run):
    assert tab.get("sample").json["sample"] is None
    first = tab.post("draw", size=4)["sample"]
    places = [row["place"] for row in first["rows"]]
    tab.post("code", sample=first["name"], places=places[:2], topics=[[1], []])
    tab.post("rename", id="1", name="Renamed")
    tab.post("code", sample=first["name"], places=places[2:3], topics=[["My own"]])
    assert [row["topics"] for row in tab.get("sample").json["sample"]["rows"]] == [[1], [], ["My own"], None]
    assert "3 documents" in tab.post("measure")["pane"]

    assert tab.post("draw", size=4)["sample"]["name"] == "tickets.audit-2.csv"
    tab.post("code", 422, sample=first["name"], places=places[3:], topics=[[0]])
    assert "My own" in run("audit", "tickets.model", "tickets.csv", "--coded", first["name"]).output


def test_the_chosen_score_is_kept_for_the_page_and_the_report(prepare, open_tab, tickets):
    tickets.assign(lost=tickets["team"] == "login").to_csv("scored.csv", index=False)
    opening = prepare("scored.csv")
    opening.open()
    tab = open_tab(opening)
    assert f"is {np.mean(tickets['team'] == 'login'):.1%} over 240" in tab.post("drivers", score="lost")["pane"]
    assert '<option value="lost" selected>' in tab.get("").text and 'id="drivers"' in tab.get("report").text
    assert "does not hold scores" in tab.post("drivers", 422, score="team", weights="lost")["error"]
    assert 'id="drivers"' not in tab.get("report").text
