"""gensim's training schedule, as one rule of the corpus's size.

gensim's defaults suit large corpora. On a small one they update the topics once a pass, which ends in a poor
optimum. Smaller chunks alone are noisy, and the first of them would overwrite the start, so the steps are
shortened too: the learning rate is (offset + t) ** -decay.
"""

from math import ceil

UPDATES_PER_PASS = 10
#: gensim's default.
LARGEST_CHUNK = 2000
OFFSET = 10.0
DECAY = 0.7


def lda_schedule(documents: int, *, workers: int = 1) -> dict[str, float]:
    """Arguments for LdaModel, or for LdaMulticore, which updates after one chunk from each of its workers."""
    chunks = max(UPDATES_PER_PASS * workers, ceil(documents / LARGEST_CHUNK))
    size = ceil(documents / chunks)
    # A short last chunk would move the topics as far as a full one.
    while 0 < documents % size < size / 2:
        size -= 1
    return {"chunksize": size, "offset": OFFSET, "decay": DECAY}
