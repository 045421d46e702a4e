from pathlib import Path

import numpy as np
import openpyxl
import pandas
import pytest

from puretopics import PureTopicModel


def load(name="tickets.model"):
    return PureTopicModel.load(name)


def read(name):
    return pandas.read_csv(name, dtype=str, keep_default_na=False)


def change(name, cells, **saving):
    """`cells` has a value for each (row, column)."""
    frame = read(name)
    for place, value in cells.items():
        frame.loc[place] = str(value)
    frame.to_csv(name, index=False, **saving)


def change_workbook(name, **sheets):
    book = openpyxl.load_workbook(name)
    for title, cells in sheets.items():
        header = [cell.value for cell in book[title][1]]
        for (row, column), value in cells.items():
            book[title].cell(row + 2, header.index(column) + 1).value = value
    book.save(name)


def count_pins(name="tickets.model"):
    return len(load(name)._model.corrections.given)


@pytest.fixture
def before(tickets, ticket_model):
    return ticket_model.predict(tickets)


@pytest.fixture
def table(run):
    run("assign", "tickets.model", "tickets.csv", "--keep-all", "--names", "-o", "team.csv")
    return "team.csv"


@pytest.mark.parametrize("inputs", [[], ["tickets.csv"]])
def test_a_workbook_with_names_and_topics_changed(run, tickets, before, inputs):
    run("assign", "tickets.model", "tickets.csv", "--keep-all", "--names", "-o", "team.xlsx")
    wrong = int(before[0] + 1) % 3
    assert before[1] != 0 or before[3] != 0
    change_workbook(
        "team.xlsx",
        topics={(0, "name"): "Money", (1, "name"): "=Access"},
        documents={(0, "topic"): wrong, (1, "name"): "Odd", (2, "topic"): "odd", (4, "topic"): -1},
    )
    book = openpyxl.load_workbook("team.xlsx")
    book["topics"]["F3"].data_type = "s"
    book.save("team.xlsx")
    result = run("edit", "tickets.model", "apply", "team.xlsx", *inputs)
    assert "Renamed 2 topics. Moved 4 rows." in result.stdout
    model = load()
    assert [model.topic_names_[row] for row in (0, 1, 3)] == ["Money", "=Access", "Odd"]
    assert model.predict(tickets)[:5].tolist() == [wrong, 3, 3, before[3], -1]
    assert count_pins() == 4
    assert "Took back applying team.xlsx" in run("edit", "tickets.model", "undo").stdout
    assert load().topic_names_[0] != "Money"
    np.testing.assert_array_equal(load().predict(tickets), before)


def test_an_unchanged_table_changes_nothing(run, table):
    saved = Path("tickets.model").read_bytes()
    assert "No name or topic was changed" in run("edit", "tickets.model", "apply", table).stdout
    assert Path("tickets.model").read_bytes() == saved


def test_a_table_that_was_sorted_filtered_and_saved_in_another_locale(run, table, tickets, before):
    change(table, {(7, "topic"): "Odd"})
    frame = read(table).sort_values("text")[lambda frame: frame.index % 2 == 1]
    frame = frame.assign(id=frame.id.astype(int), probability=frame.probability.astype(float).round(2))
    frame.to_csv(table, index=False, sep=";", decimal=",", encoding="utf-16")
    run("edit", "tickets.model", "apply", table, "tickets.csv")
    assert np.flatnonzero(load().predict(tickets) != before).tolist() == [7]


def test_a_table_can_be_changed_further_and_applied_again(run, table, tickets):
    """Its rows that moved after the first time still show their earlier topics, and are not moved back."""
    is_refund = tickets.text.str.contains("refund")
    first = tickets.index[is_refund][:25]
    change(table, {(row, "topic"): "Refunds" for row in first})
    run("edit", "tickets.model", "apply", table)
    followed = np.setdiff1d(np.flatnonzero(load().predict(tickets) == 3), first)
    assert len(followed)
    run("edit", "tickets.model", "rename", 1, "Later")
    other = tickets.index[tickets.team == "shipping"][0]
    change(table, {(other, "topic"): 1})
    assert "older than the model's last 2 changes" in run("edit", "tickets.model", "apply", table).stderr
    assert count_pins() == 26
    assert load().topic_names_[1] == "Later"
    assert load().predict(tickets)[other] == 1


def test_numbers_of_topics_that_were_merged_since(run, table, tickets, before):
    run("edit", "tickets.model", "merge", 1, 2)
    row = int(np.flatnonzero(before == 0)[0])
    change(table, {(row, "topic"): 2})
    run("edit", "tickets.model", "apply", table)
    assert load().predict(tickets)[row] == 1
    assert count_pins() == 1


def test_names_can_be_swapped_shared_or_taken_away(run, tickets, before):
    names = load().topic_names_
    run("assign", "tickets.model", "tickets.csv", "--names", "--keep", "text", "-o", "team.xlsx")
    change_workbook("team.xlsx", topics={(0, "name"): names[1], (1, "name"): names[0]})
    run("edit", "tickets.model", "apply", "team.xlsx")
    assert load().topic_names_ == [names[1], names[0], names[2]]
    assert count_pins() == 0

    run("topics", "tickets.model", "-o", "topics.csv")
    change("topics.csv", {(0, "name"): "(no topic)", (1, "name"): "Rest", (2, "name"): "rest"})
    assert "Merged topics 1, 2" in run("edit", "tickets.model", "apply", "topics.csv").stderr
    assert load().topic_names_ == ["Rest"]
    np.testing.assert_array_equal(load().predict(tickets), np.where(before == 0, -1, 1))


def test_a_name_that_is_replaced_in_all_its_rows_is_a_rename(run, table):
    read(table).replace({"name": {load().topic_names_[1]: "Access"}}).to_csv(table, index=False)
    run("edit", "tickets.model", "apply", table)
    assert load().topic_names_[1:2] == ["Access"]
    assert (load().n_topics_, count_pins()) == (3, 0)


def test_a_new_number_with_a_name_is_a_new_topic(run, tickets):
    run("assign", "tickets.model", "tickets.csv", "--names", "--keep-all", "-o", "team.xlsx")
    change_workbook(
        "team.xlsx",
        topics={(3, "topic"): 4, (3, "name"): "Listed", (4, "topic"): 8, (4, "name"): "Unused"},
        documents={(0, "topic"): 4, (1, "topic"): 3, (1, "name"): "Beside"},
    )
    for _ in range(2):  # The model gives them other numbers, which must not confuse the second time.
        assert "No topic was made for 'Unused'" in run("edit", "tickets.model", "apply", "team.xlsx").stderr
        assert load().assign(tickets).name[:2].tolist() == load().topic_names_[3:] == ["Listed", "Beside"]


def test_the_inputs_own_column_of_names_is_not_read(run, tickets):
    tickets.assign(name=[f"Customer {row}" for row in range(240)]).to_csv("named.csv", index=False)
    for flags in ([], ["--names"]):
        run("assign", "tickets.model", "named.csv", "--keep-all", *flags, "-o", "team.csv")
        assert "No name or topic was changed" in run("edit", "tickets.model", "apply", "team.csv").stdout


def test_texts_of_several_columns_are_known_again(run, tickets):
    halves = tickets.text.str.split(" and ", n=2, expand=True)
    pandas.DataFrame({"topic": halves[0], "text": "=" + halves[2]}).to_csv("two.csv", index=False)
    run("fit", "two.csv", "--text-column", "topic", "--text-column", "text", "-k", 3, "-o", "two.model")
    for command in (["assign", "--keep-all"], ["documents"]):
        run(command[0], "two.model", "two.csv", *command[1:], "-o", "team.csv")
        change("team.csv", {(5, "topic"): "Odd"})
        run("edit", "two.model", "apply", "team.csv", "-o", "out.model")
        found = load("out.model").assign(Path("two.csv")).set_index("id")
        assert found.name[read("team.csv").id[5]] == "Odd"


def test_checked_rows_are_confirmed(run):
    result = run("documents", "tickets.model", "tickets.csv", "--doubtful", "--limit", 10, "-o", "doubtful.csv")
    assert "apply doubtful.csv tickets.csv --checked" in result.stderr
    change("doubtful.csv", {(0, "topic"): "Odd"})
    result = run("edit", "tickets.model", "apply", "doubtful.csv", "tickets.csv", "--checked")
    assert "Moved 1 row and confirmed 9." in result.stdout
    run("documents", "tickets.model", "tickets.csv", "--doubtful", "--limit", 500, "-o", "next.csv")
    assert len(read("next.csv")) == 230
    assert not set(read("next.csv").id) & set(read("doubtful.csv").id)


def test_themes_may_be_changed_in_any_of_their_columns(run, answers):
    answers.to_csv("answers.csv", index=False)
    run("fit", "answers.csv", "--sentences", "-k", 3, "-o", "answers.model")
    run("assign", "answers.model", "answers.csv", "--wide", "--names", "--keep", "text", "-o", "team.csv")
    frame = read("team.csv")
    one, two, three = frame.index[frame.topics == "0"][:3]
    both = frame.index[(frame.topics == "0;1") & (frame.topic == "0")][0]
    name = load("answers.model").topic_names_[1]
    cells = {(one, "topics"): "2,0", (two, "topic_names"): f"{name}; Praise", (three, "has_topic_2"): 1}
    change("team.csv", cells | {(both, "topic"): 2})
    run("edit", "answers.model", "apply", "team.csv")
    found = load("answers.model").assign(answers).topics
    assert found[[one, two, three, both]].tolist() == ["0;2", "1;3", "0;2", "1;2"]


def test_a_table_of_sentences(run, answers):
    answers.to_csv("answers.csv", index=False)
    run("fit", "answers.csv", "--sentences", "-k", 3, "-o", "answers.model")
    run("assign", "answers.model", "answers.csv", "--sentences", "--keep", "text", "-o", "team.csv")
    row = int(np.flatnonzero(read("team.csv").sentence == "2")[0])
    change("team.csv", {(row, "topic"): "Praise"})
    assert "Give the input" in run("edit", "answers.model", "apply", "team.csv", code=1).stderr
    run("edit", "answers.model", "apply", "team.csv", "answers.csv")
    found = load("answers.model").assign(answers, sentences=True).topic
    assert (found[row], found[row - 1]) == (3, int(read("team.csv").topic[row - 1]))


def test_in_python(table, tickets):
    change(table, {(3, "name"): "Odd"})
    assert load().correct(tickets, Path(table)).predict(tickets)[3] == 3


def test_an_erased_topic_is_told_of(run, table):
    change(table, {(3, "topic"): ""})
    assert "only erased, and stays: 1" in run("edit", "tickets.model", "apply", table).stderr


@pytest.mark.parametrize(
    ("cells", "fault"),
    [
        ({(3, "topic"): 9}, "id '003': There is no topic 9"),
        ({(3, "topic"): "One", (3, "name"): "Another"}, "one column was changed to 'One', and another to 'Another'"),
        ({(3, "id"): "x", (3, "text"): "Something else"}, "id 'x' is not in the input"),
        ({(row, "probability"): 0.123456 for row in range(240)}, "does not hold this model's answers"),
    ],
)
def test_faults_in_a_table(run, table, cells, fault):
    saved = Path("tickets.model").read_bytes()
    change(table, cells)
    assert fault in run("edit", "tickets.model", "apply", table, "tickets.csv", code=1).stderr
    assert Path("tickets.model").read_bytes() == saved


def test_tables_that_cannot_be_applied(run, tickets):
    run("assign", "tickets.model", "tickets.csv", "-o", "bare.csv")
    assert "does not hold the documents' text" in run("edit", "tickets.model", "apply", "bare.csv", code=1).stderr
    run("assign", "tickets.model", "tickets.csv", "--level", -1, "--keep-all", "-o", "groups.csv")
    assert "without --level" in run("edit", "tickets.model", "apply", "groups.csv", code=1).stderr
    assert "needs the columns" in run("edit", "tickets.model", "apply", "tickets.csv", code=1).stderr
    assert "absent.csv" in run("edit", "tickets.model", "apply", "absent.csv", code=1).stderr


@pytest.mark.parametrize("name", ["sample.csv", "sample.xlsx"])
def test_an_audits_sample_can_teach(run, name):
    run("audit", "tickets.model", "tickets.csv", "--sample", 30, "-o", name)
    cells = {(0, "topic"): "Odd", (1, "topic"): load().topic_names_[0]}
    change(name, cells) if name.endswith(".csv") else change_workbook(name, sample=cells)
    assert "Give the input" in run("edit", "tickets.model", "apply", name, code=1).stderr
    assert "New topic: 'Odd'" in run("edit", "tickets.model", "apply", name, "tickets.csv").stdout
    assert count_pins() == 2
