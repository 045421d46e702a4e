"""The command: drawing a sheet, and reading it back after it has been handled."""

import json
from pathlib import Path

import openpyxl
import pandas
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from puretopics import PureTopicModel
from puretopics.audit.coded_sheet import CodedSheet
from puretopics.audit.sheet import write_sample
from puretopics.ingest.records import Batch

AUDIT = ("audit", "tickets.model", "tickets.csv")


@pytest.fixture
def sheet(run, tickets, ticket_model):
    """60 rows, drawn into sheet.xlsx. They are coded there as the model has them, but for the first six."""
    run(*AUDIT, "--sample", 60, "-o", "sheet.xlsx")
    names = ticket_model.assign(tickets, names=True).set_index("id").name
    book = openpyxl.load_workbook("sheet.xlsx")
    for number, own_id, _, topic in book["sample"].iter_rows(min_row=2):
        topic.value = names[own_id.value] if number.value > 6 else "Complaints"
    book.save("sheet.xlsx")
    return pandas.read_excel("sheet.xlsx", dtype=str)


@pytest.fixture
def results(run):
    return lambda path="sheet.xlsx": json.loads(run(*AUDIT, "--coded", path, "--json").stdout)


def test_the_sheet_is_blind_and_offers_the_topics(run, ticket_model):
    before = Path("tickets.model").read_bytes()
    assert "--coded sheet.xlsx" in run(*AUDIT, "-o", "sheet.xlsx").stderr
    assert Path("tickets.model").read_bytes() == before
    sheets = pandas.read_excel("sheet.xlsx", sheet_name=None)
    sample = sheets["sample"]
    assert list(sample.columns) == ["number", "id", "text", "topic"]
    assert sample.id.nunique() == 200 and sample.topic.isna().all() and not sample.id.is_monotonic_increasing
    assert sheets["choices"].name.tolist() == [*sorted(ticket_model.topic_names_, key=str.casefold), "(no topic)"]
    (rule,) = openpyxl.load_workbook("sheet.xlsx")["sample"].data_validations.dataValidation
    assert (rule.formula1, str(rule.sqref)) == ("'choices'!$A$2:$A$5", "D2:D201")

    run(*AUDIT, "-o", "same.csv")
    run(*AUDIT, "-o", "other.csv", "--seed", 1)
    assert pandas.read_csv("same.csv").id.tolist() == sample.id.tolist() != pandas.read_csv("other.csv").id.tolist()
    assert pandas.read_csv("same.choices.csv").name.tolist() == sheets["choices"].name.tolist()


def test_the_results_are_printed_written_and_saved(run, sheet):
    printed = run(*AUDIT, "--coded", "sheet.xlsx", "-o", "results.xlsx")
    assert "Accuracy: 90.0% (95% interval 79.9% to 95.3%)" in printed.stdout
    assert "Kappa" in printed.stdout and "you said" in printed.stdout
    assert "Saved the accuracy in tickets.model" in printed.stderr
    written = pandas.read_excel("results.xlsx", sheet_name=None)
    assert written["topics"].coded.sum() == 60 and written["confusions"].documents.sum() == 6
    assert run(*AUDIT, "--coded", "sheet.xlsx", "-o", "-").stdout.startswith("topic,share,low,high,name,precision,")
    run("report", "tickets.model", "tickets.csv", "-o", "page.html")
    assert "Audited accuracy: 90.0%" in Path("page.html").read_text("utf-8")


HANDLINGS = {
    "sorted": lambda sheet: sheet.sort_values("text"),
    "ids as numbers": lambda sheet: sheet.assign(id=sheet.id.astype(float)).drop(columns="text"),
    "no ids": lambda sheet: sheet.drop(columns="id"),
    "texts mangled": lambda sheet: sheet.assign(text=sheet.text.str.replace("u", "?")),
    "columns added and moved": lambda sheet: sheet.assign(note="x").iloc[:, ::-1].rename(columns=str.title),
    "typed carelessly": lambda sheet: sheet.assign(
        topic=sheet.topic.where(sheet.index < 3, sheet.topic.str.upper() + " ")
    ),
    "rows repeated": lambda sheet: pandas.concat([sheet, sheet[:5]]),
}


@pytest.mark.parametrize("handling", HANDLINGS)
def test_handling_changes_no_figure(sheet, results, handling):
    HANDLINGS[handling](sheet).to_csv("handled.csv", index=False, sep=";", encoding="utf-8-sig")
    found = results("handled.csv")
    assert found["accuracy"] == 0.9
    assert [row["share"] for row in found["topics"]] == [row["share"] for row in results()["topics"]]


def test_a_sheet_may_be_coded_in_part(run, sheet):
    sheet.assign(topic=sheet.topic[:40]).to_csv("stopped.csv", index=False)
    told = run(*AUDIT, "--coded", "stopped.csv").stderr
    assert "40 of the 60 rows" in told and "skipped" not in told
    sheet.assign(topic=sheet.topic.drop([8, 9])).to_csv("skipping.csv", index=False)
    assert "skipped among the coded ones: 2." in run(*AUDIT, "--coded", "skipping.csv").stderr


def test_codes_follow_their_topics_through_later_edits(run, sheet, results):
    sheet.to_csv("sheet.csv", index=False)
    for edit in [("rename", 0, "Billing"), ("merge", 1, 2), ("drop", 0)]:
        run("edit", "tickets.model", *edit)
        assert results()["accuracy"] == results("sheet.csv")["accuracy"] == 0.9
    assert "as '(no topic)'" in run(*AUDIT, "--coded", "sheet.xlsx").stderr


def test_a_topic_that_the_coder_was_not_offered_is_pointed_out(run, sheet, tickets):
    PureTopicModel.load("tickets.model").correct(tickets[:3], ["Legal"] * 3).save("tickets.model")
    assert "list lacked the topics 'Legal'" in run(*AUDIT, "--coded", "sheet.xlsx").stderr


def test_a_sheet_whose_errors_were_corrected_before_any_audit_is_not_kept(run, sheet, tickets):
    wrong = tickets[tickets.id.isin(sheet.id[:6])]
    PureTopicModel.load("tickets.model").correct(wrong, ["Complaints"] * 6).save("tickets.model")
    before = Path("tickets.model").read_bytes()
    assert "does not keep this accuracy" in run(*AUDIT, "--coded", "sheet.xlsx").stderr
    assert Path("tickets.model").read_bytes() == before


FAULTS = {
    "No document is coded": lambda sheet: sheet.assign(topic=""),
    "needs a column 'topic'": lambda sheet: sheet.drop(columns="topic"),
    "The input does not have the row with the id": lambda sheet: sheet.assign(text="Quite another text."),
    "There is no topic 9": lambda sheet: sheet.assign(topic="9"),
    "gives a document one topic": lambda sheet: sheet.assign(topic="0; 1"),
    "twice, with different topics": lambda sheet: pandas.concat([sheet, sheet[:1].assign(topic="0")]),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_sheet_that_cannot_be_used(run, sheet, message):
    before = Path("tickets.model").read_bytes()
    FAULTS[message](sheet).to_csv("faulty.csv", index=False)
    assert message in run(*AUDIT, "--coded", "faulty.csv", code=1).stderr
    assert Path("tickets.model").read_bytes() == before


def test_codes_are_never_overwritten(run, sheet):
    assert "would be lost" in run(*AUDIT, "-o", "sheet.xlsx", code=1).stderr
    assert "would be lost" in run(*AUDIT, "--coded", "sheet.xlsx", "-o", "sheet.xlsx", code=1).stderr
    assert pandas.read_excel("sheet.xlsx").topic.notna().all()


def test_flags_that_do_not_go_together(run):
    assert "-o sheet.xlsx" in run(*AUDIT, code=2).stderr
    assert "one at a time" in run(*AUDIT, "--sample", 5, "--coded", "sheet.csv", code=2).stderr
    assert "ends in .xlsx" in run(*AUDIT, "-o", "sheet.parquet", code=1).stderr


def test_the_models_own_table_is_not_taken_for_blind_codes(run):
    run("assign", "tickets.model", "tickets.csv", "-o", "assigned.csv")
    assert "model's own answers" in run(*AUDIT, "--coded", "assigned.csv").stderr


def test_themes_are_read_from_several_columns_and_between_semicolons(folder, answers):
    model = PureTopicModel(3, sentences=True).fit(answers)._model
    batches = [Batch(["a", "b"], ["first text", "second text"])]
    write_sample("themes.csv", model, batches, [1, 0], {0: (0, "New"), 1: ()}, print)
    sheet = pandas.read_csv("themes.csv")
    sheet.assign(**{"topic 3": [None, model.names[2]]}).to_csv("themes.csv", index=False)
    assert CodedSheet.read("themes.csv", model, batches, print).codes == {0: (0, "New", 2), 1: ()}


AWKWARD = st.sampled_from(["=1+1", "007", "7", "-x", "a,b;c", 'say "hi"\r\nthen', "\x1b[31mred", "naïve 文本", "'q"])


@settings(max_examples=12)
@given(
    rows=st.lists(st.tuples(AWKWARD, AWKWARD), min_size=1, max_size=8, unique=True),
    ending=st.sampled_from([".xlsx", ".csv"]),
)
def test_any_ids_and_texts_come_back_as_their_documents(tmp_path_factory, ticket_model, rows, ending):
    path = tmp_path_factory.mktemp("sheets") / f"sheet{ending}"
    batches = [Batch([own_id], [text]) for own_id, text in rows]
    places = list(range(len(rows)))[::-1]
    codes = {place: (place % 3,) for place in places}
    write_sample(path, ticket_model._model, batches, places, codes, len)
    assert CodedSheet.read(path, ticket_model._model, batches, len) == CodedSheet(places, codes)
    if ending == ".xlsx":
        assert not any(cell.data_type == "f" for row in openpyxl.load_workbook(path)["sample"] for cell in row)


def test_a_model_from_before_descriptions_has_its_topics_described_too(tmp_path):
    model = PureTopicModel.load(Path(__file__).parents[1] / "model" / "fixtures" / "v2-robust.model")
    write_sample(tmp_path / "sheet.xlsx", model._model, [Batch(["a"], ["A text"])], [0], {}, print)
    choices = pandas.read_excel(tmp_path / "sheet.xlsx", sheet_name=1)
    assert choices.description[:-1].str.startswith("Typical words are", na=False).all()
