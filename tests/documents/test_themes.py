"""A model of sentences, from the fit to every table."""

import copy
import gzip
import io
import json
import logging
import re

import numpy as np
import pandas
import pytest
from scipy.sparse import csr_matrix

from puretopics import PureTopicModel, PureTopicsError

PROBES = {"billing": "invoice refund", "login": "password reset", "shipping": "parcel courier"}
FOOTER = "This message and any attachments are confidential and meant only for the person to whom they were sent by us."


@pytest.fixture(scope="module")
def fitted(answers):
    return PureTopicModel(3, sentences=True).fit(answers)


@pytest.fixture
def model(fitted):
    return copy.copy(fitted)


def number_themes(model):
    return dict(zip(PROBES, model.predict(list(PROBES.values())).tolist(), strict=True))


def list_expected(model, answers):
    numbers = number_themes(model)
    return [";".join(map(str, sorted(numbers[theme] for theme in cell.split(";")))) for cell in answers.themes]


def flag(model, documents):
    return model.assign(documents, wide=True).filter(like="has_topic").astype(int)


def test_every_answer_gets_all_its_themes(model, answers):
    rows = model.assign(answers, wide=True, names=True, keep=["group"])
    later = ["topics", "topic_names", "answered", "has_topic_0", "has_topic_1", "has_topic_2"]
    assert list(rows) == ["id", "topic", "probability", "group", "name", *later]
    assert rows.topics.tolist() == list_expected(model, answers)
    for row in rows.itertuples():
        own = list(map(int, row.topics.split(";")))
        assert row.topic in own
        assert [topic for topic in range(3) if getattr(row, f"has_topic_{topic}")] == own
        assert row.topic_names == "; ".join(model.topic_names_[topic] for topic in own)
    np.testing.assert_array_equal(model.transform(answers) > 0, flag(model, answers))


def test_a_sentence_is_cut_only_where_its_topic_changes(model):
    text = "The invoice, the refund and the receipt, but the parcel was delayed. Lovely weather. My password expired."
    rows = model.assign([text], sentences=True, keep=["text"])
    numbers = number_themes(model)
    assert rows.text.tolist() == [
        "The invoice, the refund and the receipt,",
        "but the parcel was delayed.",
        "Lovely weather.",
        "My password expired.",
    ]
    assert rows.topic.fillna(-1).tolist() == [numbers["billing"], numbers["shipping"], -1, numbers["login"]]
    assert [text[row.start : row.end] for row in rows.itertuples()] == rows.text.tolist()
    assert rows.sentence.tolist() == [1, 2, 3, 4]


def test_an_answer_does_not_depend_on_the_others(model, answers):
    alone = [model.assign([text]).topics[0] for text in answers.text[:12]]
    assert alone == model.assign(answers).topics[:12].tolist()


@pytest.mark.parametrize("filler", ["n/a", "xxx"])
def test_shares_are_of_those_who_say_something(answers, tmp_path, filler):
    extra = pandas.DataFrame({"group": "a", "text": ["", filler, "No comment", "Zebras gallop"] * 2})
    frame = pandas.concat([answers, extra], ignore_index=True)
    model = PureTopicModel(3, sentences=True).fit(frame)
    rows = model.assign(frame, wide=True, keep=["group"])
    assert rows.answered[300:].tolist() == [0, 0, 0, 1] * 2
    assert not rows.topics[300:].any()
    counted = rows[rows.answered == 1].set_index("group").filter(like="has_topic").astype(int)
    topics = model.topics()
    np.testing.assert_allclose(topics.weight, counted.mean())
    assert topics.weight.is_monotonic_decreasing
    np.testing.assert_allclose(topics.high - topics.low, 2 * 1.96 * counted.sem(), rtol=0.02)
    shares = model.shares(frame, "group").set_index(["group", "topic"]).sort_index()
    np.testing.assert_allclose(shares.share, counted.groupby("group").mean().to_numpy().ravel())
    np.testing.assert_allclose(shares.high - shares.low, 3.92 * counted.groupby("group").sem().stack(), rtol=0.05)
    model.report(frame, tmp_path / "page.html", by="group")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert "how many of the 302 answers (without 6 empty or non-answers) mention the topic" in page
    for topic, total in enumerate(counted.sum()):
        lead = re.search(rf'id="topic-{topic}".*?Mentioned by <strong>(\d+) .*?or ([\d.]+)%', page, re.DOTALL)
        assert (int(lead[1]), float(lead[2])) == (total, round(100 * total / 302, 1))


def test_rows_that_are_not_independent_widen_the_intervals(model, answers):
    thrice = pandas.concat([answers.assign(person=answers.index)] * 3)
    once = model.shares(answers, "group")
    clustered = model.shares(thrice, "group", cluster_column="person")
    np.testing.assert_allclose(clustered[["low", "high"]], once[["low", "high"]], atol=0.003)


def test_quotations_mark_the_words_of_the_theme(model, tmp_path):
    texts = ["My <b>password</b> reset <3 expired, and the parcel was delayed\ninvoice refund overdue ana@example.org"]
    quotations = model.topics(X=texts).quotation
    numbers = number_themes(model)
    assert quotations[numbers["shipping"]] == (
        "My password reset <3 expired, **and the parcel was delayed** / invoice refund overdue"
    )
    model.report(texts, tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert "<mark>My password reset &lt;3 expired,</mark> and the parcel" in page


def test_a_topic_lists_every_document_that_mentions_it(model, answers):
    listed = model.documents(answers, topic=1)
    assert sorted(listed.id.astype(int)) == np.flatnonzero(flag(model, answers).has_topic_1).tolist()
    assert set(model.documents(answers, topic=1, sentences=True).topic) == {1}


def test_edits_keep_the_mentions_true(model, answers):
    before = flag(model, answers)
    model.merge(0, 1)
    merged = flag(model, answers)
    assert merged.has_topic_0.equals(before.has_topic_0 | before.has_topic_1)
    np.testing.assert_allclose(model.topics().weight, merged.mean())
    model.split(0, answers)
    parts = flag(model, answers)
    assert (parts.has_topic_0 | parts.has_topic_3).equals(merged.has_topic_0)
    np.testing.assert_allclose(model.topics().weight, parts.mean())
    model.drop(0)
    rest = flag(model, answers)
    assert rest.equals(parts.drop(columns="has_topic_0"))
    assert rest.has_topic_2.equals(before.has_topic_2)
    np.testing.assert_allclose(model.topics().weight, rest.mean())
    np.testing.assert_array_equal(model.predict(answers) >= 0, rest.any(axis=1))


def test_a_group_counts_a_document_once(answers):
    model = PureTopicModel(9, sentences=True).fit(answers)
    groups = model.topic_tree().query("level == -1")
    assert len(groups) < 9
    rows = model.assign(answers, level=-1, wide=True)
    np.testing.assert_allclose(groups.weight, [rows[f"has_topic_{letter}"].mean() for letter in groups.id])


def test_a_new_subject_is_found_and_added_from_a_stream(answers):
    is_old = ~answers.themes.str.contains("shipping")
    model = PureTopicModel(2, sentences=True).fit(iter(answers.text[is_old]))
    (found,) = model.discover(iter(answers.text[~is_old])).itertuples()
    assert (found.size, found.share) == ((~is_old).sum(), 1)
    model.partial_fit(iter(answers.text[~is_old]), add_topics=True)
    assert model.assign(answers).topics.tolist() == list_expected(model, answers)
    np.testing.assert_allclose(model.topics().weight, flag(model, answers).mean())


@pytest.mark.parametrize("sentences", [True, False])
def test_examples_may_have_several_codes(answers, sentences):
    frame = answers.assign(themes=answers.themes.where(answers.index < 40, ""))
    model = PureTopicModel(sentences=sentences, examples_column="themes").fit(frame)
    assert sorted(model.topic_names_) == list(PROBES)
    if sentences:
        found = model.assign(answers).topic_names
        assert [set(cell.split("; ")) for cell in found] == [set(cell.split(";")) for cell in answers.themes]


def test_known_topics_with_vectors(answers):
    model = PureTopicModel(3, sentences=True, encoder="wordllama", known_topics={"Post": ["parcel"]}).fit(answers)
    assert number_themes(model)["shipping"] == 0
    assert np.mean(model.assign(answers).topics == list_expected(model, answers)) > 0.97


def test_footers_and_quoted_replies_are_no_themes(answers, tmp_path):
    quoted = "\n\nOn Monday, 3 May 2021, Support wrote:\n> " + answers.text.sample(frac=1, random_state=0).to_numpy()
    texts = answers.text + np.where(answers.index % 3, f"\n\n{FOOTER}", quoted)
    PureTopicModel(3, sentences=True).fit(texts).save(tmp_path / "model")
    model = PureTopicModel.load(tmp_path / "model")
    assert "confidential" not in model.vocabulary_
    assert model.notes_[0].startswith('Discounted repeated text in 200 documents: "This message and any')
    assert model.assign(texts).topics.tolist() == list_expected(model, answers)
    assert model.assign(texts, sentences=True).equals(model.assign(answers.text, sentences=True))
    assert "confidential" not in model.partial_fit(texts[:30]).vocabulary_
    assert "confidential" in PureTopicModel(3, sentences=True, keep_repeats=True).fit(texts).vocabulary_


def test_a_sentence_that_many_repeat_is_still_their_theme(answers):
    texts = answers.text + np.where(answers.index % 3, "", " The parcel was delayed at the warehouse again.")
    model = PureTopicModel(3, sentences=True).fit(texts)
    assert flag(model, texts)[f"has_topic_{number_themes(model)['shipping']}"][::3].all()
    everything = PureTopicModel(3, sentences=True, keep_repeats=True).fit(texts)
    assert everything._model.documents - model._model.documents == 100 - 11


def test_a_copied_answer_is_no_footer(answers, tmp_path):
    copied = "The courier left the damaged parcel at the wrong address again."
    PureTopicModel(3, sentences=True).fit([*answers.text, *[copied] * 25]).save(tmp_path / "model")
    model = PureTopicModel.load(tmp_path / "model")
    numbers = number_themes(model)
    pieces = model.assign([f"{copied} My password expired."], sentences=True)
    assert pieces.topic.tolist() == [numbers["shipping"], numbers["login"]]


def test_chinese():
    random = np.random.default_rng(0)
    subjects = [
        words.split() for words in ("价格 太贵 费用 折扣 优惠", "快递 包裹 送货 延迟 物流", "密码 登录 账号 验证 锁定")
    ]
    pairs = [random.choice(3, 2, replace=False) for _ in range(200)]
    texts = ["，".join("".join(random.choice(subjects[at], 3, replace=False)) for at in pair) + "。" for pair in pairs]
    model = PureTopicModel(3, sentences=True).fit(texts)
    numbers = model.predict(["".join(words) for words in subjects])
    assert model.assign(texts).topics.tolist() == [";".join(map(str, sorted(numbers[pair]))) for pair in pairs]


def test_tokens_and_a_single_topic(answers):
    tokens = [re.findall(r"\w+|\S", text.lower()) for text in answers.text]
    model = PureTopicModel(3, sentences=True).fit(tokens)
    assert flag(model, tokens).sum(axis=1).tolist() == (answers.themes.str.count(";") + 1).tolist()
    assert "**" in model.topics(X=tokens).quotation[0]
    assert PureTopicModel(1, sentences=True).fit(answers).topics().weight.tolist() == [1]


def test_what_does_not_go_together_is_refused(model, ticket_model, answers):
    with pytest.raises(PureTopicsError, match="passages=True or sentences=True, not both"):
        PureTopicModel(passages=True, sentences=True).fit(answers)
    with pytest.raises(PureTopicsError, match="Counts of words cannot be cut into sentences"):
        PureTopicModel(2, sentences=True).fit(csr_matrix(np.ones((9, 9))))
    with pytest.raises(PureTopicsError, match="each sentence needs its own"):
        PureTopicModel(2, sentences=True).fit(answers, embeddings=np.ones((300, 4)))
    with pytest.raises(PureTopicsError, match="fit with sentences=True"):
        ticket_model.assign(answers, sentences=True)
    with pytest.raises(PureTopicsError, match="sentences, not passages"):
        model.assign(answers, passages=True)


def test_a_plain_model_has_a_wide_table_too(ticket_model, tickets):
    np.testing.assert_array_equal(flag(ticket_model, tickets), np.eye(3)[ticket_model.predict(tickets)])


def test_a_column_of_the_input_named_topics_is_kept(model, answers):
    rows = model.assign(answers.rename(columns={"themes": "topics"}), keep_all=True)
    assert rows.input_topics.tolist() == answers.themes.tolist()


def test_it_is_suggested_where_texts_hold_several_themes(answers, tickets, model, caplog):
    for frame, is_mixed in ((answers, True), (tickets, False)):
        for passages in (False, True):
            caplog.clear()
            with caplog.at_level(logging.INFO):
                plain = PureTopicModel(3, passages=passages).fit(frame)
            assert ("sentences=True" in caplog.text) == is_mixed
            assert ("sentences=True" in str(plain.check(frame))) == is_mixed
    assert "sentences=True" not in str(model.check(answers))


def test_on_the_command_line(run, answers):
    answers.to_csv("answers.csv", index=False)
    assert "fit with --sentences" in run("fit", "answers.csv", "-k", 3).stderr
    shown = run("fit", "answers.csv", "-k", 3, "--sentences", "-o", "answers.model")
    assert "how many of the 300 documents mention the topic" in shown.stdout
    assert "--sentences" not in shown.stderr
    model = PureTopicModel.load("answers.model")
    assert model.get_params()["sentences"] and not model.get_params()["passages"]
    for option in ("wide", "sentences"):
        rows = pandas.read_csv(io.StringIO(run("assign", "answers.model", "answers.csv", f"--{option}").stdout))
        expected = model.assign(answers, **{option: True})
        assert list(rows) == list(expected)
        assert rows.topic.tolist() == expected.topic.tolist()
    assert "is mentioned by" in run("shares", "answers.model", "answers.csv", "--by", "group").stdout


def test_queries_on_one_subject_mostly_keep_one_topic(corpora):
    with gzip.open(corpora / "banking77.jsonl.gz", "rt", encoding="utf-8") as lines:
        texts = [json.loads(line)["text"] for line in lines]
    model = PureTopicModel(77, sentences=True).fit(texts)
    assert np.mean(flag(model, texts).sum(axis=1) == 1) >= 0.9


@pytest.mark.parametrize(
    "frames",
    [
        ["the {} was {}"],
        ["I am unhappy about the {}, the {} and the {}", "my {} was bad and so was the {} with the {}"],
    ],
    ids=["short clauses", "frames and lists"],
)
@pytest.mark.filterwarnings("ignore:Telling topics apart")
def test_the_topics_are_the_themes_however_the_clauses_are_built(frames):
    random = np.random.default_rng(0)
    subjects = [[f"{theme}{letter}" for letter in "abcdefgh"] for theme in PROBES]
    chosen = [random.choice(3, random.integers(1, 3), replace=False) for _ in range(400)]
    clauses = [[random.choice(frames).format(*random.permutation(subjects[at])) for at in own] for own in chosen]
    texts = list(map(", and ".join, clauses))
    model = PureTopicModel(3, sentences=True).fit(texts)
    numbers = model.predict([" ".join(words) for words in subjects])
    assert model.assign(texts).topics.tolist() == [";".join(map(str, sorted(numbers[own]))) for own in chosen]
