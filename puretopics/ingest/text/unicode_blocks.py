"""The blocks of Unicode that are written without spaces. This imports nothing, so anything may import it.

Saved models cut passages and hash repeated text by these blocks, so they must not change. A vocabulary goes by the
scripts of Unicode, which are finer but need the `regex` package: see `unspaced`.
"""

#: Thai and Lao, Burmese, Khmer, and everything from the kana to the Chinese characters.
UNSPACED_BLOCKS = (range(0xE00, 0xF00), range(0x1000, 0x10A0), range(0x1780, 0x1800), range(0x3040, 0xA000))
#: The contents of a character class: the same without U+3100 to U+33FF, which are mostly signs and Korean letters.
UNSPACED_LETTERS = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff"


def is_unspaced(word: str) -> bool:
    """Whether a word starts in Chinese, Japanese, Thai, Lao, Burmese or Khmer script."""
    return word >= "\u0e00" and any(ord(word[0]) in block for block in UNSPACED_BLOCKS)
