"""What the user asks of a comparison."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from puretopics.advice import Setting
from puretopics.errors import PureTopicsError
from puretopics.options import require_whole

TITLES = {
    "puretopics": "puretopics",
    "words_alone": "words alone",
    "lda": "gensim LDA",
    "nmf": "NMF",
    "lsa": "LSA + k-means",
    "tomotopy": "tomotopy LDA",
}
_ALWAYS = ("puretopics", "lda")
_PEERS = ("nmf", "lsa", "tomotopy")


@dataclass(frozen=True)
class Plan:
    n_topics: int
    #: Keys of `TITLES`, puretopics first.
    methods: tuple[str, ...]
    seeds: int
    #: None to train to a plateau.
    lda_passes: int | None

    @classmethod
    def of(cls, n_topics: int, peers: str | Iterable[str], seeds: int, lda_passes: int | None) -> "Plan":
        """Checks everything before any work is done. Each of `peers` may hold several names with commas."""
        require_whole(n_topics, 2, Setting("n_topics"))
        require_whole(seeds, 1, Setting("seeds"))
        if lda_passes is not None:
            require_whole(lda_passes, 1, Setting("lda_passes"))
        given = peers if isinstance(peers, Iterable) and not isinstance(peers, str) else [peers]
        names = ",".join(map(str, given)).lower().replace(",", " ").split()
        for name in names:
            if name not in (*_ALWAYS, *_PEERS):
                known = ", ".join(_PEERS)
                raise PureTopicsError(Setting("peers"), f" knows no method {name!r}. Choose from {known}.")
        if "tomotopy" in names:
            from puretopics.comparison.methods import import_tomotopy

            import_tomotopy()
        methods = tuple(dict.fromkeys([*_ALWAYS, *names]))
        return cls(int(n_topics), methods, int(seeds), None if lda_passes is None else int(lda_passes))

    def with_words_alone(self) -> "Plan":
        """For documents with vectors: puretopics is also fitted without them."""
        ours, *peers = self.methods
        return replace(self, methods=(ours, "words_alone", *peers))
