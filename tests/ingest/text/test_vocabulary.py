import json
import pickle
import re
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.sparse import csr_matrix

from puretopics import PureTopicModel
from puretopics.errors import PureTopicsError, PureTopicsWarning
from puretopics.flags import in_flags
from puretopics.ingest.text import TermCounts, TermFrequencies, TextOptions, Vocabulary, choose_vocabulary, count_terms


@pytest.fixture(scope="module")
def texts():
    random = np.random.default_rng(0)
    return [" ".join(f"w{n}" for n in random.zipf(1.3, random.integers(40)) % 900) for _ in range(300)]


def test_counts_and_limits_agree_with_plain_counting(learn, batch, texts):
    vocabulary = learn(texts, min_df=4, max_df=0.3)
    spread = Counter(word for text in texts for word in set(text.split()))
    expected = sorted((word for word, n in spread.items() if 4 <= n <= 90), key=lambda w: (-spread[w], w))
    assert list(vocabulary.words) == expected
    assert list(learn(texts, min_df=4, max_df=0.3, max_words=7).words) == expected[:7]
    counts = vocabulary.encode(batch(texts))
    assert counts.toarray().tolist() == [[text.split().count(word) for word in expected] for text in texts]
    assert (counts.dtype, counts.indices.dtype) == (np.float32, np.int32)
    assert counts.has_canonical_format and counts.data.all()
    assert (vocabulary.encode(batch(texts[5:6])) != counts[5]).nnz == 0
    rare, common = sum(n < 4 for n in spread.values()), sum(n > 90 for n in spread.values())
    assert f"{rare} in fewer than 4 documents, {common} in over 30%" in vocabulary.describe()


@pytest.mark.parametrize("keywords", [{}, {"phrases": True}, {"tokenized": True, "phrases": True}])
def test_order_batching_threads_and_spilling_change_nothing(learn, batch, texts, keywords):
    options = TextOptions(**keywords)
    shuffled = np.random.default_rng(1).permutation(texts).tolist()
    batches = [batch(shuffled[start : start + 7]) for start in range(0, 320, 7)]
    with ThreadPoolExecutor(3) as threads:
        spilled = [terms.to_arrays() for terms in threads.map(lambda b: count_terms(b, options), batches)]
    assert not any(array.dtype.hasobject for array in spilled[0].values())
    parts = [pickle.loads(pickle.dumps(TermCounts.from_arrays(arrays).frequencies())) for arrays in spilled]
    assert choose_vocabulary(TermFrequencies.merge(parts), options) == learn(texts, **keywords)


def test_a_large_vocabulary_drops_exactly_its_rare_words(learn, batch):
    recurring = " ".join(f"w{n}" for n in range(70_000))
    vocabulary = learn([recurring, recurring + " once"], tokenized=True)
    assert set(vocabulary.words) == set(recurring.split())
    assert vocabulary.removed["rare"] == 1
    assert vocabulary.encode(batch([recurring])).data.tolist() == [1] * 70_000


def test_empty_documents_keep_their_rows_and_counts_do_not_overflow(learn, batch):
    counts = learn(["apple"] * 2).encode(batch(["", "apple " * 70_000, "unknown", "apple", ""]))
    assert counts.toarray().ravel().tolist() == [0, 70_000, 0, 1, 0]


def test_default_limits_relax_on_tiny_corpora(learn):
    assert set(learn(["apples and pears"] * 50).words) == {"apples", "pears"}
    assert set(learn(["apples pears"]).words) == {"apples", "pears"}
    assert len(learn([f"first{n} second{n}" for n in range(20)]).words) == 40
    assert len(learn(["apples pears"] * 14 + ["ships ports"] * 6).words) == 4


def test_tokens_keep_their_spelling_and_have_no_default_ceiling(learn, batch, texts):
    vocabulary = learn([["The", "the", "New York", "7", *text.split()] for text in texts])
    assert {"The", "the", "New York", "7"} <= set(vocabulary.words)
    assert vocabulary.sequences(batch(["The 7 THE"])) == [["The", "7"]]
    assert learn(["the Cat"] * 2, tokenized=True, language="en").words == ("Cat",)


@pytest.mark.parametrize(
    ("documents", "keywords", "blamed", "innocent"),
    [
        (["apple pear", "plum"], {"min_df": 5}, "--min-df 5 removed every word", "--max-df"),
        (["apple pear"] * 9, {"max_df": 0.5}, "--max-df 0.5 removed every word", "--min-df"),
        (["apple pear", "apple"], {"min_df": 2, "max_df": 0.5}, "words that --min-df 2 left", "stop"),
        (["the and of"] * 9, {"min_df": 50}, "--language none", "-df"),
        (["apple"] * 9, {"stop_words": ["Apple"]}, "--stop-words", "--language"),
        (["the apple"] * 9, {"stop_words": ["apple"]}, "--stop-words list or give --language none", "-df"),
        (["12 34", "", "<br>"], {}, "no words.*--tokenized", "-df"),
        ([[], []], {}, "all empty", "-df"),
        ([], {}, "no documents", "-df"),
    ],
)
def test_an_empty_vocabulary_blames_the_right_filter(learn, documents, keywords, blamed, innocent):
    with pytest.raises(PureTopicsError) as error:
        learn(documents, **keywords)
    said = in_flags(error.value.message)
    assert re.search(blamed, said) and innocent not in said
    assert "--" not in str(error.value)


def test_the_description_names_the_limit_on_words_in_each_front_doors_words(learn, texts):
    description = learn(texts, max_words=7).describe()
    assert description.endswith("beyond max_words") and in_flags(description).endswith("beyond --max-words")


def test_an_update_appends_new_words_and_keeps_old_rejections(learn):
    base = learn([f"the report apple{n % 4}" for n in range(20)], max_df=0.5)
    updated = learn(["the report apple1 ship", "the report ship", "once"], base=base)
    assert "report" not in base.words
    assert updated.words == (*base.words, "ship")
    assert (updated.language, updated.documents) == ("en", 23)
    assert learn(["", "the"], base=base).words == base.words


def test_a_matrix_keeps_all_its_columns(learn, batch):
    matrix = csr_matrix(np.array([[0, 2.5, 0], [1, 1, 0]]))
    named, unnamed = learn(matrix, ["the", "b", "a"]), learn(matrix)
    assert (named.words, unnamed.words) == (("the", "b", "a"), ("0", "1", "2"))
    for vocabulary in (named, unnamed):
        assert (vocabulary.encode(batch(matrix)) != matrix).nnz == 0
        with pytest.raises(PureTopicsError, match="2 columns, but the model has 3"):
            vocabulary.encode(batch(matrix[:, :2]))
    assert named.encode(batch(matrix, ["a", "the", "z"])).toarray().tolist() == [[2.5, 0, 0], [1, 0, 1]]
    assert named.encode(batch(["the the"])).toarray().tolist() == [[2, 0, 0]]
    assert learn(matrix, ["z", "b", "y"], base=named).words == ("the", "b", "a", "z", "y")
    assert learn(matrix, min_df=2).encode(batch(matrix)).toarray().tolist() == [[2.5], [1]]
    with pytest.raises(PureTopicsError, match="knows no words and cannot read text"):
        unnamed.encode(batch(["some text"]))


@pytest.mark.parametrize(
    ("row", "words", "message"),
    [
        ([1, -1], None, "d1 has the count -1 in column 1"),
        ([np.nan, 1], None, "count nan in column 0"),
        ([1e300, 1], ["a", "b"], "count inf in column 0"),
    ],
)
def test_an_unusable_matrix_is_refused(learn, row, words, message):
    with pytest.raises(PureTopicsError, match=message):
        learn(csr_matrix(np.array([[1, 1], row])), words)


def test_unlike_batches_do_not_add_up(batch):
    text, narrow, wide = (
        count_terms(batch(documents), TextOptions()).frequencies()
        for documents in (["apple"], csr_matrix((1, 2)), csr_matrix((1, 3)))
    )
    with pytest.raises(PureTopicsError, match="mixes text with counts"):
        text + narrow
    with pytest.raises(PureTopicsError, match="2 columns and another has 3"):
        wide + narrow


def test_json_restores_the_vocabulary_and_every_field_is_checked(learn, batch):
    texts = ["the trains of New York, 北京", "a train in New York, 北京"] * 3
    vocabulary = learn(texts, phrases=True, normalize="stem", language="en", stop_words=["x"])
    saved = json.loads(json.dumps(vocabulary.to_json()))
    restored = Vocabulary.from_json(saved)
    assert restored == vocabulary
    assert restored.sequences(batch(texts[:1])) == [["train", "new york", "北京"]]
    faults = [(name, value) for name in saved for value in (None, [None], -1)]
    faults += [("forms", {"a": 99}), ("words", ["a", "a"]), ("options", {"colour": 1}), ("source", "x")]
    for name, value in faults:
        with pytest.raises(PureTopicsError, match=f'damaged: its "{name}"'):
            Vocabulary.from_json(saved | {name: value})
    with pytest.raises(PureTopicsError, match="newer puretopics"):
        Vocabulary.from_json(saved | {"version": 99})


@pytest.mark.parametrize("keywords", [{}, {"max_df": 0.3}, {"max_df": 0.3, "normalize": "stem", "language": "en"}])
@pytest.mark.parametrize("as_tokens", [False, True])
def test_an_update_admits_no_word_above_max_df(learn, texts, keywords, as_tokens):
    base = learn([f"report {text}" for text in texts], **keywords)
    later = [f"{text} footer {'report ship' * (row % 5 == 0)}" for row, text in enumerate(texts[:50])]
    updated = learn([text.split() for text in later] if as_tokens else later, base=base)
    assert {"report", "footer", "ship"} & set(updated.words) == {"ship"}


def test_a_small_corpus_keeps_the_name_of_its_larger_subject(learn, texts):
    vocabulary = learn([f"ticket {'printer' if row % 3 else 'invoice'} {text}" for row, text in enumerate(texts)])
    assert {"ticket", "printer", "invoice"} & set(vocabulary.words) == {"printer", "invoice"}
    assert "in over 85% of the documents (" in vocabulary.describe() and "ticket" in vocabulary.describe()


def test_subject_words_above_max_df_are_named_first():
    random = np.random.default_rng(0)
    everyday = [f"usual{n}" for n in range(30)] * 3
    speeches = []
    for row in range(60):
        rare = [f"w{n}" for n in random.integers(2000, size=200)]
        speeches.append(" ".join(random.permutation([*everyday, *rare, "war", "tax", *[("war", "tax")[row % 2]] * 20])))
    with pytest.warns(PureTopicsWarning, match="32 words are in over 50% .* subjects: tax, war, usual.*give max_df=1"):
        PureTopicModel(2).fit(speeches)


def test_counting_imports_nothing_slow():
    code = """if True:
        import sys
        from puretopics.ingest.records import Batch
        from puretopics.ingest.text import TextOptions, choose_vocabulary, count_terms
        terms = count_terms(Batch(["a"], ["The café in R"]), TextOptions())
        choose_vocabulary(terms.frequencies(), TextOptions()).project(terms)
        print(*{"numba", "pandas", "pyarrow", "sklearn"} & set(sys.modules))"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.strip() == b""
