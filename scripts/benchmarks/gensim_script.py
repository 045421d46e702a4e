"""What a gensim user would write, as its tutorials do, with limits that leave a vocabulary like ours.

    python gensim_script.py FILE K MODEL [WORKERS]

FILE is gzipped JSON Lines, or text with a document a line. With WORKERS the model is LdaMulticore.
"""

import gzip
import json
import sys
from collections.abc import Iterator

from gensim import corpora, models, utils
from gensim.parsing.preprocessing import STOPWORDS


def read(path: str) -> Iterator[str]:
    if path.endswith(".jsonl.gz"):
        with gzip.open(path, "rt", encoding="utf-8") as lines:
            yield from (json.loads(line)["text"] for line in lines)
    else:
        with open(path, encoding="utf-8") as lines:
            yield from lines


def main(source: str, k: str, target: str, workers: str | None = None) -> None:
    texts = [[word for word in utils.simple_preprocess(text) if word not in STOPWORDS] for text in read(source)]
    words = corpora.Dictionary(texts)
    words.filter_extremes(no_below=3, no_above=0.5)
    bags = [words.doc2bow(text) for text in texts]
    del texts
    kind, extra = (models.LdaMulticore, {"workers": int(workers)}) if workers else (models.LdaModel, {})
    kind(bags, int(k), words, passes=10, eval_every=None, random_state=0, **extra).save(target)


if __name__ == "__main__":
    main(*sys.argv[1:])
