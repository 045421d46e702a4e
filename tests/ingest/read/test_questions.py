"""Which columns of a survey are open questions. The answers are model-written."""

import random
import warnings

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from puretopics import PureTopicModel, PureTopicsError, PureTopicsWarning
from puretopics.ingest.read.column_kinds import Kind, judge_column
from puretopics.ingest.read.questions import find_questions
from puretopics.ingest.text.nonanswers import says_nothing

ROWS = 120
THINGS = ["price", "delivery", "staff", "app", "queue", "parking", "range", "website", "packaging", "refund", "menu"]
FAULTS = ["is too slow", "could be better", "was a let-down", "keeps changing", "is hard to use", "costs too much"]
FIRST = ["Ana", "Bo", "Chen", "Dara", "Emil", "Fay", "Gus", "Hana", "Ivo", "Jun", "Kai", "Lea"]
LAST = ["Alder", "Birch", "Cedar", "de Elm", "Fir", "Hazel", "Larch", "Maple", "Oak", "Pine", "Rowan", "Yew"]
SCALE = ["Strongly agree with this", "Somewhat agree with this", "Neither agree nor disagree", "Disagree with this"]
OPTIONS = ["From a friend", "An advert, such as a poster", "A search on the web", "The radio", "At work"]
TOOLS = [*THINGS, "shop", "phone", "post"]


def drawn(make, seed=0):
    draw = random.Random(seed)
    return [make(draw) for _ in range(ROWS)]


def said(seed=0):
    return drawn(lambda d: f"The {d.choice(THINGS)} {d.choice(FAULTS)} and the {d.choice(THINGS)} too", seed)


def ticked(separator):
    return drawn(lambda d: separator.join(sorted(d.sample(OPTIONS, d.randint(1, 3)))))


def sparse(*answers):
    return [*[""] * (ROWS - len(answers)), *answers]


@pytest.mark.parametrize(
    ("title", "cells", "kind"),
    [
        ("Mitä muuttaisit?", said(), Kind.OPEN),
        ("v17", [cell if row % 3 == 0 else "n/a" for row, cell in enumerate(said())], Kind.OPEN),
        ("What matters most?", drawn(lambda d: d.choice([*THINGS, "speed", "cost", "taste", "size"])), Kind.OPEN),
        ("best", drawn(lambda d: d.choice([str.title, str.lower])(d.choice(THINGS))), Kind.OPEN),
        (
            "改善点",
            drawn(lambda d: "と".join(d.sample(["価格", "配送", "店員", "梱包", "品質", "対応"], 4))),
            Kind.OPEN,
        ),
        ("How did you hear? - Other (please specify)", sparse("Podcast"), Kind.OPEN),
        ("Q4_6_TEXT", sparse("my sister", "my sister", "Bus stop"), Kind.OPEN),
        ("Where? - Other (please specify)", sparse(*["Twitter"] * 30, "Feedly", "A friend", "Radio"), Kind.OPEN),
        ("Q7", [cell if row % 5 == 0 else "-99" for row, cell in enumerate(said())], Kind.OPEN),
        ("¿Cuál es tu género?", [*["Hombre", "hombre", "Mujer"] * 35, *TOOLS], Kind.CHOICES),
        ("Name one thing that we should address", said(), Kind.OPEN),
        ("Status", said(), Kind.OPEN),
        ("Anything else?", sparse("More bicycles"), Kind.OPEN),
        ("Anything else?", sparse("-", "No", "???"), Kind.EMPTY),
        ("The staff listened.", drawn(lambda d: d.choice(SCALE)), Kind.CHOICES),
        ("Why?", [*drawn(lambda d: d.choice(SCALE)), *said()[:25]], Kind.CHOICES),
        ("How did you hear?", ticked(", "), Kind.TICKS),
        ("Mistä kuulit?", ticked(";"), Kind.TICKS),
        ("Which do you use?", drawn(lambda d: ", ".join(["gcc", *sorted(d.sample(TOOLS, 4))])), Kind.TICKS),
        ("Which do you use?", drawn(lambda d: ", ".join(d.sample(TOOLS, 4))), Kind.OPEN),
        ("3. I work from a home office.", sparse("I work from a home office."), Kind.TICKS),
        ("Age", drawn(lambda d: f"{d.randint(18, 90)} years"), Kind.NUMBERS),
        ("a", drawn(lambda d: f"+44 20 7946 0{d.randint(100, 999)}"), Kind.NUMBERS),
        ("a", drawn(lambda d: f"2025/03/{d.randint(10, 28)} 7:{d.randint(10, 59)}:00 PM GMT+1"), Kind.DATES),
        ("a", drawn(lambda d: f"Monday, {d.randint(1, 28)} March 2025"), Kind.DATES),
        ("a", drawn(lambda d: f"R_{d.getrandbits(60):x}"), Kind.CODES),
        ("a", drawn(lambda d: f"{d.choice(FIRST)}.{d.choice(THINGS)}@example.org"), Kind.CONTACTS),
        ("a", drawn(lambda d: f"https://example.org/{d.choice(THINGS)}/{d.choice(FIRST)}"), Kind.CONTACTS),
        ("a", drawn(lambda d: f"192.0.2.{d.randint(1, 250)}"), Kind.TOOL),
        ("a", drawn(lambda d: f"Mozilla/5.0 (X11; Linux) like Gecko Browser/{d.randint(1, 999)}"), Kind.TOOL),
        ("Kuka olet?", drawn(lambda d: f"{d.choice(FIRST)} {d.choice(LAST)}"), Kind.NAMES),
        ("full_name", drawn(lambda d: f"{d.choice(FIRST)} {d.choice(LAST)}".lower()), Kind.NAMES),
        ("Osoite", drawn(lambda d: f"{d.randint(1, 99)} {d.choice(LAST)} Road, {d.choice(FIRST)}ton"), Kind.PLACES),
        ("Which town do you live in?", drawn(lambda d: d.choice(FIRST) + d.choice(THINGS)), Kind.PLACES),
    ],
)
def test_what_a_column_holds(title, cells, kind):
    assert judge_column(title, title, cells) is kind


@pytest.mark.parametrize("cell", ["", " ", "-", ".", "???", "xxx", "0", "-99", "N/A", "weiß nicht"])
def test_what_says_nothing(cell):
    assert says_nothing(cell) and not says_nothing(f"{cell} parking")


def find(names, labels=()):
    columns = {name: said(seed) for seed, name in enumerate(names)}
    found = find_questions(columns, dict(zip(names, labels, strict=False)))
    return {question.title: list(question.columns) for question in found.questions}


@pytest.mark.parametrize(
    ("names", "title"),
    [
        (["Aspect #1", "Aspect #2", "Aspect #3"], "Aspect"),
        (["Need #1:What do you lack?", "Need #2:What do you lack?"], "What do you lack?"),
        (["What do you lack? - 1.", "What do you lack? - 2."], "What do you lack?"),
        (["What do you lack? [First]", "What do you lack? [Second]"], "What do you lack?"),
        (["Mitä puuttuu? (1)", "Mitä puuttuu? (2)"], "Mitä puuttuu?"),
        (["What do you lack?", "What do you lack? (2)"], "What do you lack?"),
        (["Reason 1", "Reason 2"], "Reason"),
        (["Q5_1", "Q5_2", "Q5_3"], "Q5"),
        (["P1#1_t", "P1#2_t"], "P1"),
        (["Q5[SQ001]", "Q5[SQ002]"], "Q5"),
    ],
)
def test_boxes_are_joined(names, title):
    assert find(names) == {title: names}


@pytest.mark.parametrize(
    "names",
    [
        ["What do you like most?", "What do you like least?"],
        ["What would you change first?", "What would you change next?"],
        ["What would you change first?", "What would you change second?"],
        ["Q1", "Q2"],
        ["Q2.1", "Q2.2"],
        ["Question #1", "Question #2"],
        ["Kysymys 1", "Kysymys 2"],
        ["1. Why?", "2. Why?"],
        ["How was the talk on day 1?", "How was the talk on day 2?"],
        ["How was it? - Session 1", "How was it? - Session 2"],
        ["Why?", "What else?", "Why? (2)"],
    ],
)
def test_different_questions_are_not_joined(names):
    assert list(find(names).values()) == [[name] for name in names]


def test_labels_decide_over_codes():
    assert find(["Q5_1", "Q5_2"], ["Tell us of - the food", "Tell us of - the room"]) == {
        "Tell us of - the food": ["Q5_1"],
        "Tell us of - the room": ["Q5_2"],
    }
    assert find(["a", "b"], ["Three words - 1", "Three words - 2"]) == {"Three words": ["a", "b"]}
    assert list(find(["Q1", "Q2", "Q3"], ["Why?", "What else?", "Why?"])) == ["Why? (Q1)", "What else?", "Why? (Q3)"]


def test_boxes_that_fewer_and_fewer_fill_are_joined_in_any_language():
    columns = {"Syy 1": said(), "Syy 2": sparse(*said(1)[:40]), "Syy 3": sparse("price"), "Syy 4": sparse()}
    assert [question.columns for question in find_questions(columns, {}).questions] == [tuple(columns)]


def test_boxes_with_one_label_are_joined_across_other_columns():
    columns = {"factor_1": said(), "rank_1": ["1"] * ROWS, "factor_2": sparse(*said(1)[:40])}
    (question,) = find_questions(columns, {"factor_1": "What else?", "factor_2": "What else?"}).questions
    assert (question.title, question.columns) == ("What else?", ("factor_1", "factor_2"))


def test_a_scale_that_few_answered_is_known_from_its_neighbour():
    columns = {"Q1": drawn(lambda d: d.choice(SCALE)), "Q2": sparse(*SCALE)}
    assert find_questions(columns, {}).left == {"Q1": Kind.CHOICES, "Q2": Kind.CHOICES}


titles = st.text(st.sampled_from("Qa é12#_-.:?[]() "), max_size=9)


@given(st.dictionaries(titles, st.sampled_from([said(), sparse(), ticked(";"), sparse("a", " ", "b c")]), max_size=6))
def test_every_column_is_in_one_question_or_left(columns):
    found = find_questions(columns, {})
    assert sorted([*found.left, *(name for question in found.questions for name in question.columns)]) == sorted(
        columns
    )
    assert len({question.title for question in found.questions}) == len(found.questions)


def test_a_plain_fit_names_the_questions_that_it_joins(run):
    frame = pd.DataFrame({"What do you like most?": said(), "What do you like least?": said(1)})
    frame.to_csv("a.csv", index=False)
    told = run("fit", "a.csv", "-k", 2, "-o", "a.model").stderr
    assert "2 open questions are joined into one text: 'What do you like most?', 'What do you like least?'" in told
    assert "puretopics survey INPUT -o results" in told
    assert "survey" not in run("assign", "a.model", "a.csv").stderr
    with pytest.warns(PureTopicsWarning, match=r'joined.*puretopics\.survey\(X, "results"\)'):
        PureTopicModel(2).fit(frame)


@pytest.mark.parametrize("names", [("What stops you?", "What would you change?"), ("stops", "change")])
def test_a_plain_fit_names_the_questions_that_it_leaves(names, read, saved):
    frame = pd.DataFrame({names[0]: [f"{text}. " * 5 for text in said()], names[1]: said(1)})
    found = read(saved("a.csv", frame.to_csv(index=False)))
    assert found.texts == frame[names[0]].tolist()
    assert f"1 open question is left out: '{names[1]}'" in found.notices


def test_questions_below_names_of_ones_own(read, saved):
    header = "age,days,nights,rooms,good,bad\nHow old?,Days,Nights,Rooms,What was good?,What was bad?\n"
    rows = "".join(f"30,2,1,1,{good},{bad}\n" for good, bad in zip(said(), said(1), strict=True))
    found = read(saved("a.csv", header + rows))
    assert len(found.texts) == ROWS and "'What was good?', 'What was bad?'" in found.notices


def test_surveymonkey_without_its_ids(read, saved):
    header = ",Was it good?,,What else?\n,Response,Why?,Open-Ended Response\n"
    rows = "".join(f",Yes,{why},{more}\n" for why, more in zip(said(), said(1), strict=True))
    found = read(saved("a.csv", header + rows))
    assert len(found.texts) == ROWS and "'Was it good? - Why?', 'What else?'" in found.notices


def test_a_header_with_one_name_among_its_own_values(read, saved):
    frame = pd.DataFrame({**{f"P{n}": range(ROWS) for n in range(12)}, "PEA": ["PEA", "Other"] * 60, "P13": said()})
    assert read(saved("a.csv", frame.to_csv(index=False))).texts == said()


def test_a_question_that_only_late_rows_answer_is_found(read, saved):
    frame = pd.DataFrame({"Do you agree?": drawn(lambda d: d.choice(SCALE)) * 3, "Why?": sparse() * 2 + said()})
    assert read(saved("a.csv", frame.to_csv(index=False))).texts == frame["Why?"].tolist()


def test_labels_name_the_questions_and_choose_a_column(read, saved):
    header = "StartDate,Q1,Q2\nStart Date,What was good?,What was bad?\n"
    rows = "".join(f"2025-01-01,{good},{bad}\n" for good, bad in zip(said(), said(1), strict=True))
    path = saved("a.csv", header + rows)
    assert "joined into one text: 'What was good?', 'What was bad?'" in read(path).notices
    assert read(path, text_columns=("what was bad?",)).texts == said(1)
    assert read(path, preferred_text_columns=("what was bad?",)).texts == said(1)


@pytest.mark.parametrize(
    "columns",
    [
        {f"ATT_{n}": drawn(lambda d: d.choice(SCALE), n) for n in range(5)},
        {"Respondent ID": range(ROWS), **{f"3. {option}.": sparse(*[option] * 9) for option in OPTIONS}},
        {"Timestamp": ["2025-01-01"] * ROWS, "How did you hear of us?": ticked(", ")},
        {f"Q1_{n}": drawn(lambda d: d.choice("01"), n) for n in range(8)},
    ],
)
def test_a_survey_without_open_text_is_refused_unless_overruled(columns, read, saved):
    path = saved("a.csv", pd.DataFrame(columns).to_csv(index=False))
    with pytest.raises(PureTopicsError, match="has no open text.*text_column"):
        read(path)
    last = list(columns)[-1]
    assert read(path, text_columns=(last,)).texts == columns[last]


@pytest.mark.parametrize(
    "columns",
    [
        {"host": ["web", "db"] * 60, "alert": said()[:4] * 30},
        {"response_id": range(ROWS), "reply": said()[:4] * 30},
        {"Do you agree with us?": drawn(lambda d: d.choice(SCALE))},
        {"Did you like it?": ["Yes"] * ROWS, "Will you come again?": ["Yes"] * ROWS, "text": said()[:3] * 40},
    ],
)
def test_texts_that_come_again_are_still_read(columns, read, saved):
    found = read(saved("a.csv", pd.DataFrame(columns).to_csv(index=False)))
    assert found.texts == list(columns.values())[-1] and "survey" not in found.notices


def test_tickets_and_papers_are_no_surveys():
    frame = pd.DataFrame({"Summary": said(), "Description": said(1), "What was done about it?": said(2)})
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        PureTopicModel(2).fit(frame)
    assert not [warning for warning in caught if "survey" in str(warning.message)]
