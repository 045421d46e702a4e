"""puretopics beside its peers: the same counts, the same held-out tenth, the same cores, in one run."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
from scipy.stats import gmean

from benchmarks.common import Setting, means, table
from puretopics.comparison import methods
from puretopics.comparison.corpus import split
from puretopics.comparison.perplexity import Completion
from puretopics.comparison.run import Judge
from puretopics.shards.threads import count_jobs

CORES = count_jobs(None)
#: Each method, and its threads or workers. gensim's LdaModel is quickest on one thread.
_PEERS: dict[str, tuple[methods.Method, int]] = {
    "puretopics": (methods.fit_puretopics, CORES),
    "LdaModel": (partial(methods.fit_lda, passes=10), 1),
    "LdaMulticore": (partial(methods.fit_lda_multicore, passes=10), CORES),
    "tomotopy": (methods.fit_tomotopy, CORES),
    "NMF": (methods.fit_nmf, CORES),
    "LSA + k-means": (methods.fit_lsa, CORES),
}
#: For each corpus, method and measure, the mean over seeds.
Results = dict[str, dict[str, dict[str, float]]]


def _measure(setting: Setting, entrants: Mapping[str, tuple[methods.Method, int]], seeds: int) -> Results:
    results: Results = defaultdict(dict)
    for labelled in setting.corpora():
        corpus, k = labelled.counted()
        train, test = split(corpus)
        judge = Judge(corpus, train, Completion.of(train.counts, test.counts))
        for name, (method, jobs) in entrants.items():
            methods.warm_up(method, train, k, jobs)
            models = [method(train, k, seed, jobs) for seed in range(seeds)]
            runs = [judge.measure(model)[0] | {"passes": model.passes or 0} for model in models]
            results[labelled.name][name] = {key: float(np.mean([run[key] for run in runs])) for key in runs[0]}
    return results


def _ranked(results: Results, measure: str, form: str, best: Callable[..., float] = max, mean: bool = True) -> str:
    """One measure, for the methods that have it, with each row's best in bold."""
    names = [name for name, scores in next(iter(results.values())).items() if not np.isnan(scores[measure])]
    rows = [[corpus, *(found[name][measure] for name in names)] for corpus, found in results.items()]
    shown = []
    for corpus, *values in [*rows, means(rows)] if mean else rows:
        shown.append([corpus, *(f"**{v:{form}}**" if v == best(values) else f"{v:{form}}" for v in values)])
    return table(["corpus", *names], shown)


def peers(setting: Setting) -> str:
    results = _measure(setting, _PEERS, setting.seeds)
    rows, ratios = [], []
    for corpus, found in results.items():
        seconds = [scores["seconds"] for scores in found.values()]
        ratios.append([min(seconds[1:3]) / seconds[0], seconds[3] / seconds[0]])
        rows.append([corpus, *(f"{value:.2f}" for value in seconds), *(f"{ratio:.1f}×" for ratio in ratios[-1])])
    rows.append(["**geometric mean**", *[""] * len(_PEERS), *(f"**{ratio:.1f}×**" for ratio in gmean(ratios))])
    parts = {
        "NMI against the labels": _ranked(results, "nmi", ".3f"),
        "NPMI coherence of the top ten words": _ranked(results, "npmi", ".3f"),
        "Held-out perplexity (lower is better)": _ranked(results, "perplexity", ",.0f", min, False),
        "Seconds from counts to a model": table(["corpus", *_PEERS, "faster gensim ÷ ours", "tomotopy ÷ ours"], rows),
    }
    return "\n\n".join(f"{title}:\n\n{part}" for title, part in parts.items())


def plateau(setting: Setting) -> str:
    """LDA trained until it stops improving, as `puretopics compare` does. One seed, for it is slow."""
    results = _measure(setting, {"ours": _PEERS["puretopics"], "LDA": (methods.fit_lda, 1)}, 1)
    rows = [
        [
            corpus,
            f"{found['LDA']['passes']:.0f}",
            *(found[name][measure] for measure in ("nmi", "npmi") for name in found),
            *(f"{scores['perplexity']:,.0f}" for scores in found.values()),
        ]
        for corpus, found in results.items()
    ]
    header = [f"{measure}, {name}" for measure in ("NMI", "NPMI", "perplexity") for name in ("ours", "LDA")]
    return table(["corpus", "LDA's passes", *header], [*rows, means(rows)])
