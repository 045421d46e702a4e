"""The sizes past which input is refused, so that a damaged file cannot take all the memory."""

from puretopics.errors import PureTopicsError

DOCUMENT_CHARACTERS = 50_000_000
JSON_DEPTH = 100
#: Compressed data may grow to EXPANSION times its size, or to EXPANSION_ALLOWANCE bytes if that is more.
EXPANSION = 500
EXPANSION_ALLOWANCE = 32_000_000
#: The same for lines, since each costs far more time than a byte: so many a compressed byte, or in all.
LINE_EXPANSION = 50
LINE_ALLOWANCE = 1_000_000
TABLE_COLUMNS = 20_000
#: Documents × columns in the metadata of one batch.
BATCH_CELLS = 50_000_000
BAG_WORDS = 20_000_000
BAG_EMPTY_DOCUMENTS = 10_000_000


def too_long(where: str) -> PureTopicsError:
    return PureTopicsError(
        f"{where}: one document is longer than the limit of {DOCUMENT_CHARACTERS:,} characters. "
        "Split it into shorter ones."
    )


def too_deep(where: str) -> PureTopicsError:
    return PureTopicsError(
        f"{where}: values are nested deeper than the limit of {JSON_DEPTH} levels. Flatten the records."
    )


def allowed(packed: int) -> int:
    """The bytes to which so many compressed ones may grow."""
    return max(EXPANSION_ALLOWANCE, EXPANSION * packed)


def check_expansion(name: str, packed: int, unpacked: int, lines: int = 0) -> None:
    if lines > max(LINE_ALLOWANCE, LINE_EXPANSION * packed):
        raise PureTopicsError(
            f"{name} expands to more than the limit of {LINE_EXPANSION} lines for each of its bytes. "
            "If you trust it, decompress it first."
        )
    if unpacked > allowed(packed):
        raise PureTopicsError(
            f"{name} expands to more than the limit of {EXPANSION} times its size. "
            "If you trust it, decompress it or save it as plain text first."
        )
