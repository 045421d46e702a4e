import pytest

from puretopics.word_forms import distinct_words, other_forms


@pytest.mark.parametrize(
    ("language", "words"),
    [
        ("en", "card cards card's"),
        ("en", "currencies currency"),
        ("en", "taxes tax"),
        ("en", "women woman"),
        (None, "ATMs ATM"),
        ("de", "flüchtlinge flüchtlingen flüchtling"),
        ("fr", "journal journaux"),
        ("es", "canciones canción"),
        ("tr", "kitap kitaplar"),
    ],
)
def test_forms_of_one_word(language, words):
    assert distinct_words([*words.split(), "other", "more"], language, 2) == [0, len(words.split())]


@pytest.mark.parametrize("words", ["news new", "us u", "loss los", "windows window", "goods good", "ios io"])
def test_different_words(words):
    assert distinct_words(words.split(), "en", 2) == [0, 1]


@pytest.mark.parametrize(
    ("language", "singular", "plural"),
    [("en", "company", "companies"), ("en", "car", "cars"), (None, "box", "boxes"), ("fr", "journal", "journaux")],
)
def test_a_keyword_finds_the_forms_that_top_words_fold(language, singular, plural):
    assert plural in other_forms(singular, language) and singular in other_forms(plural, language)
    assert distinct_words([singular, plural], language, 2) == [0]


def test_a_word_of_its_own_is_no_other_form():
    assert "news" not in other_forms("new", "en") and "new" not in other_forms("news", "en")
