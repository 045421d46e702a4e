import pytest

from puretopics.word_forms import distinct_words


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
