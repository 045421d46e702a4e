import json

import numpy as np
import pytest
from sklearn.exceptions import NotFittedError
from sklearn.feature_extraction.text import CountVectorizer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

from puretopics import PureTopicModel, PureTopicsError, simulate
from puretopics.shards import threads

pytestmark = pytest.mark.filterwarnings("ignore::puretopics.PureTopicsWarning")


@parametrize_with_checks([PureTopicModel(2)])
def test_scikit_learn_checks(estimator, check):
    check(estimator)


def test_strings_tokens_and_counts_give_the_same_topics(tickets):
    tokens = [text.lower().rstrip(".").split()[1::2] for text in tickets.text]
    words = sorted({word for document in tokens for word in document}, reverse=True) + ["unused"]
    counts = CountVectorizer(analyzer=list, vocabulary=words).transform(tokens)
    by_counts = PureTopicModel(3).fit(counts, vocabulary=words)
    assert by_counts.vocabulary_ == words
    expected = by_counts.predict(counts)
    np.testing.assert_array_equal(PureTopicModel(3).fit_predict(iter(tokens)), expected)
    np.testing.assert_array_equal(PureTopicModel(3).fit_predict(list(tickets.text)), expected)
    assert expected.tolist() == tickets.team.map({"billing": 0, "login": 1, "shipping": 2}).tolist()


@pytest.mark.parametrize("mode", ["exact", "robust"])
def test_a_document_gets_the_same_answer_alone_and_in_a_batch(tickets, mode):
    model, texts = PureTopicModel(3, mode).fit(tickets), list(tickets.text[:30])
    np.testing.assert_array_equal(np.vstack([model.transform([text]) for text in texts]), model.transform(texts))


def test_a_straddling_document_gets_proportions_and_deciding_words(ticket_model):
    row = ticket_model.assign(["invoice refund receipt parcel courier"], proportions=True, explain=True).iloc[0]
    assert row.topic == 0 and row.topic_0 > row.topic_2 > 0.3 > row.topic_1
    assert set(row.deciding_words.split(", ")) == {"invoice", "refund", "receipt"}


def test_an_update_learns_new_words_and_keeps_the_numbers(tickets):
    model = PureTopicModel(3).fit(tickets)
    before = model.predict(tickets)
    model.partial_fit([f"{text} drone" for text in tickets.text[tickets.team == "shipping"]] * 3)
    np.testing.assert_array_equal(model.predict(tickets), before)
    assert model.predict(["drone"])[0] == model.weights_.argmax() == 2


def test_pipeline_and_grid_search(tickets):
    steps = make_pipeline(CountVectorizer(), PureTopicModel(3), LogisticRegression())
    assert steps.fit(tickets.text, tickets.team).score(tickets.text, tickets.team) == 1
    search = GridSearchCV(PureTopicModel(), {"n_topics": [1, 2, 3]}, cv=2).fit(list(tickets.text))
    assert search.best_params_ == {"n_topics": 3}
    frame = PureTopicModel(3).set_output(transform="pandas").fit_transform(tickets)
    assert list(frame.columns) == ["topic_0", "topic_1", "topic_2"]


def test_gensim_coherence_accepts_the_model(tickets, ticket_model):
    from gensim.models import CoherenceModel

    texts = [text.rstrip(".").split() for text in tickets.text]
    assert CoherenceModel(ticket_model, texts=texts, coherence="c_npmi", topn=5, processes=1).get_coherence() > 0.1


def test_pyldavis_keeps_our_topic_numbers():
    pytest.importorskip("pyLDAvis")
    planted = simulate(4, 100, 1000)
    model = PureTopicModel(4).fit(planted.counts[:500]).partial_fit(planted.counts[planted.labels == 3])
    view = model.to_pyldavis(planted.counts)
    assert json.loads(view.to_json())["topic.order"] == [0, 1, 2, 3]
    shares = np.bincount(model.predict(planted.counts)) / 10
    np.testing.assert_allclose(view.topic_coordinates.Freq, shares, atol=0.1)


def test_the_notebook_view_keeps_markup_as_text():
    model = PureTopicModel(1).fit([["<script>", "rain", "wind"]] * 5)
    assert "&lt;script&gt;" in model._repr_mimebundle_()["text/html"]
    assert "<script>" not in model._repr_html_()
    assert "PureTopicModel" in PureTopicModel()._repr_html_()


@pytest.mark.parametrize(
    "options",
    [{"n_topics": 0}, {"n_topics": 2.5}, {"n_topics": "3"}, {"mode": "fast"}, {"random_state": -1}, {"n_jobs": 0}],
)
def test_bad_parameters_are_named(tickets, options):
    with pytest.raises(PureTopicsError, match=next(iter(options))):
        PureTopicModel(**options).fit(tickets)


def test_an_unfitted_model_says_so(tmp_path):
    for method, argument in (("predict", ["a"]), ("assign", ["a"]), ("topics", 5), ("save", tmp_path / "m")):
        with pytest.raises(NotFittedError):
            getattr(PureTopicModel(), method)(argument)


def test_a_round_trip_keeps_the_columns_and_the_order(tickets, tmp_path, run):
    frame = tickets.rename(columns={"text": "said"}).assign(ref="T" + tickets.id, text="not this one")
    model = PureTopicModel(2, order="full", text_column="said", id_column="ref").fit(frame)
    model.save("m")
    loaded = PureTopicModel.load("m")
    assert [loaded.get_params()[name] for name in ("order", "text_column", "id_column")] == ["full", "said", "ref"]
    assert loaded.assign(frame).equals(model.assign(frame))
    assert loaded.assign(tickets).id.tolist() == tickets.id.tolist()
    frame.to_csv("other.csv", index=False)
    assert run("assign", "m", "other.csv").stdout.splitlines()[1].startswith("T000,")
    with pytest.raises(PureTopicsError, match="no column"):
        loaded.set_params(id_column="missing").assign(frame)


@pytest.mark.parametrize("named", [False, True])
def test_the_features_in_are_the_columns_given(named):
    planted = simulate(3, 100, 500)
    model = PureTopicModel(3, max_words=40).fit(planted.counts, vocabulary=planted.vocabulary if named else None)
    assert (model.n_features_in_, len(model.vocabulary_)) == (100, 40)


def test_the_check_heeds_n_jobs(tickets, monkeypatch):
    asked, count = [], threads.count_jobs
    model = PureTopicModel(3, n_jobs=1).fit(tickets)
    monkeypatch.setattr(threads, "count_jobs", lambda jobs: asked.append(jobs) or count(jobs))
    model.check(tickets)
    assert set(asked) == {1}
