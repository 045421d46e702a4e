"""puretopics beside its peers: the same counts, the same held-out tenth, the same cores, in one run."""

import sys
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from scipy.stats import gmean

from benchmarks.common import Setting, means, table
from puretopics.comparison import methods
from puretopics.comparison.corpus import split
from puretopics.comparison.perplexity import Completion
from puretopics.comparison.run import Evaluator
from puretopics.shards.threads import count_jobs

CORES = count_jobs(None)


class Setup(NamedTuple):
    #: A key of `methods.METHODS`.
    method: str
    #: Threads or workers.
    jobs: int = CORES
    options: Mapping[str, int] = {}


_PEERS = {
    "puretopics": Setup("puretopics"),
    "LdaModel": Setup("lda", jobs=1, options={"passes": 10}),  # It is quickest on one thread.
    "LdaMulticore": Setup("lda_multicore", options={"passes": 10}),
    "tomotopy": Setup("tomotopy"),
    "NMF": Setup("nmf"),
    "LSA + k-means": Setup("lsa"),
}
_PROGRESS = "NMI {nmi:.3f}, NPMI {npmi:.3f}, perplexity {perplexity:,.0f}, {seconds:.2f} s"
#: For each corpus, method and measure, the mean over seeds.
Results = dict[str, dict[str, dict[str, float]]]


def _measure(setting: Setting, setups: Mapping[str, Setup], seeds: int) -> Results:
    results: Results = defaultdict(dict)
    for labelled in setting.corpora():
        corpus, k = labelled.counted()
        train, test = split(corpus)
        evaluator = Evaluator(corpus, train, Completion.of(train.counts, test.counts))
        for name, (method, jobs, options) in setups.items():
            methods.warm_up(method, train, k, jobs)
            models = [methods.METHODS[method](train, k, seed, jobs, **options) for seed in range(seeds)]
            runs = [evaluator.measure(model)[0] | {"passes": model.passes or 0} for model in models]
            scores = {key: float(np.mean([run[key] for run in runs])) for key in runs[0]}
            results[labelled.name][name] = scores
            print(f"  {name}: {_PROGRESS.format(**scores)}", file=sys.stderr, flush=True)
    return results


def _ranked(results: Results, measure: str, form: str, *, best: Callable[..., float] = max, mean: bool = True) -> str:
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
        "Held-out perplexity (lower is better)": _ranked(results, "perplexity", ",.0f", best=min, mean=False),
        "Seconds from counts to a model": table(["corpus", *_PEERS, "faster gensim ÷ ours", "tomotopy ÷ ours"], rows),
    }
    return "\n\n".join(f"{title}:\n\n{part}" for title, part in parts.items())


def plateau(setting: Setting) -> str:
    """LDA trained until it stops improving, as `puretopics compare` does. One seed, for it is slow."""
    results = _measure(setting, {"ours": _PEERS["puretopics"], "LDA": Setup("lda", jobs=1)}, 1)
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
