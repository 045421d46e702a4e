import re

import pytest

from puretopics.ingest.text.unicode_blocks import UNSPACED_LETTERS, is_unspaced


@pytest.mark.parametrize("word", ["北京", "これ", "カタカナ", "ภาษา", "ລາວ", "မြန်မာ", "ខ្មែរ"])
def test_scripts_without_spaces(word):
    assert is_unspaced(word) and re.fullmatch(f"[{UNSPACED_LETTERS}]+", word)


@pytest.mark.parametrize("word", ["", "rain", "t恤", "한국어", "हिन्दी", "བོད", "ქართული", "。", "😀"])
def test_other_words(word):
    assert not is_unspaced(word) and not re.match(f"[{UNSPACED_LETTERS}]", word)
