import numpy as np
import pytest
from sklearn.metrics import normalized_mutual_info_score

from puretopics import PureTopicModel


@pytest.mark.parametrize(
    ("name", "k", "floor"),
    [("arxiv8", 8, 0.84), ("gnad_de", 9, 0.44), ("tweet.tokens", 89, 0.86), ("thucnews_titles_zh", 10, 0.58)],
)
def test_topics_agree_with_the_labels(corpora, name, k, floor):
    path = corpora / f"{name}.jsonl.gz"
    model = PureTopicModel(k, tokenized="tokens" in name).fit(path)
    answers = model.assign(path, keep="label").fillna({"topic": -1})
    assert model.mode_ == "robust"
    assert normalized_mutual_info_score(answers.label, answers.topic) >= floor
    assert set(answers.topic) >= set(range(k))
    assert np.mean(answers.probability > 0.9995) < 0.5


def test_many_topics_of_long_documents_are_not_drained(corpora):
    assert PureTopicModel(100).fit(corpora / "arxiv8.jsonl.gz").weights_.min() * 3120 > 1
