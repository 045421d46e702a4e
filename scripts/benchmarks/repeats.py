"""News items with repeated matter added, and what discounting it costs on corpora as they are.

The footers, templates, names and handles are model-written.
"""

import textwrap
from collections.abc import Callable
from random import Random
from typing import Any

import numpy as np
from sklearn.metrics import normalized_mutual_info_score

from benchmarks.common import Setting, means, table
from puretopics import PureTopicModel

NEWS, ITEMS = ("ag_news_test", "bbc_news"), 2000

FOOTERS = (
    "Kind regards\nAlder Quay Solicitors\nThis message and its attachments are confidential and may be privileged. "
    "If you are not the intended recipient, delete it and tell the sender. Copying or disclosure is prohibited.",
    "You receive this newsletter because you subscribed on our website. To unsubscribe or change your preferences, "
    "open the settings page. Our privacy policy explains how cookies and personal details are handled.",
    "Thistle Lane Garden Centre\nOpen daily for seedlings, compost, shrubs and homemade cakes. Please think of the "
    "trees before printing. Loyalty card holders enjoy free parking and seasonal vouchers.",
)
SHORT_FOOTERS = ("Sent from my pocket telephone", "Shared through Daily Digest Reader", "Warm wishes, Otter Helpdesk")
TEMPLATES = (
    "Dear {name}, thank you for contacting customer care on {date}. Ticket {number} was assigned to {other}, who "
    "will reply within {days} working days. Please quote reference TK-{number} in further correspondence.",
    "Clipped by {name} on {date} for the weekly reading circle, folder {number}. Reviewed and approved by {other}. "
    "Retain this clipping for {days} months, then shred it according to archive guidelines.",
    "Automatic reminder for {name}: your subscription number {number} renews on {date}. Ask {other} about discounts, "
    "gift vouchers and paperless invoices, or cancel within {days} days at no charge.",
)
GIVEN = ("Anke", "Bodil", "Cosmo", "Dagny", "Eamon", "Femke", "Gwil", "Hedda", "Ilse", "Joris", "Kesi", "Lubo")
FAMILY = ("Ashgrove", "Brindle", "Corvane", "Dunmoor", "Elderby", "Fennick", "Garrowby", "Hollin")
MONTHS = ("January", "March", "April", "June", "August", "October", "December")

#: Given the items, returns them in the same order with matter added, and then any further documents.
Spoiler = Callable[[list[str], Random], list[str]]


def _name(random: Random) -> str:
    return f"{random.choice(GIVEN)} {random.choice(FAMILY)}"


def _date(random: Random) -> str:
    return f"{random.randint(1, 28)} {random.choice(MONTHS)} {random.randint(2019, 2025)}"


def footers(texts: list[str], random: Random) -> list[str]:
    return [f"{text}\n\n{random.choice(FOOTERS)}" for text in texts]


def run_on_footers(texts: list[str], random: Random) -> list[str]:
    return [" ".join(text.split()) for text in footers([text.rstrip(". ") for text in texts], random)]


def short_footers(texts: list[str], random: Random) -> list[str]:
    return [f"{text}\n{random.choice(SHORT_FOOTERS)}" for text in texts]


def templates(texts: list[str], random: Random) -> list[str]:
    def filled() -> str:
        numbers = {"number": random.randrange(10**6), "days": random.randint(2, 9)}
        return random.choice(TEMPLATES).format(name=_name(random), other=_name(random), date=_date(random), **numbers)

    return [f"{text} {filled()}" for text in texts]


def copies(texts: list[str], random: Random) -> list[str]:
    return texts + random.sample(texts, 4) * 250


def near_copies(texts: list[str], random: Random) -> list[str]:
    """One word in fifteen is replaced by a word of another item."""

    def changed(text: str) -> str:
        words = [random.choice(random.choice(texts).split()) if random.random() < 1 / 15 else w for w in text.split()]
        return random.choice(["", "Must read: ", f"RT @{random.choice(GIVEN)}: "]) + " ".join(words)

    return texts + list(map(changed, random.sample(texts, 4) * 250))


def quoted_replies(texts: list[str], random: Random) -> list[str]:
    """Each item quotes another, on any subject."""

    def quotation() -> str:
        lines = textwrap.indent(textwrap.fill(random.choice(texts)), "> ")
        return f"On {_date(random)}, {_name(random)} wrote:\n{lines}"

    return [f"{text}\n\n{quotation()}" for text in texts]


def unmarked_quotations(texts: list[str], random: Random) -> list[str]:
    """Half of the items end in one of twenty others."""
    quoted = random.sample(texts, 20)
    return [f"{text} {random.choice(quoted)}" if random.random() < 0.5 else text for text in texts]


def handles(texts: list[str], random: Random) -> list[str]:
    crowds = [" ".join(f"@{name}_{family}" for name in random.sample(GIVEN, 4)) for family in FAMILY[:3]]
    return [f"{random.choice(crowds)} {text}" for text in texts]


def all_together(texts: list[str], random: Random) -> list[str]:
    return handles(footers(near_copies(texts, random), random), random)


CASES: dict[str, Spoiler] = {
    "three footers": footers,
    "the same, run on": run_on_footers,
    "three short footers": short_footers,
    "three templates, filled in": templates,
    "four items, 250 copies each": copies,
    "the same, with words changed": near_copies,
    "quoted replies": quoted_replies,
    "quotations without marks": unmarked_quotations,
    "handles": handles,
    "near-copies, footers and handles": all_together,
}


def nmi(texts: list[str], labels: np.ndarray, seed: int, **options: Any) -> float:
    """Over the labelled documents, which come first."""
    topics = PureTopicModel(len(set(labels)), random_state=seed, **options).fit_predict(texts)
    return float(normalized_mutual_info_score(labels, topics[: len(labels)]))


def spoiled(name: str, texts: list[str], labels: np.ndarray, seeds: int) -> list[list[object]]:
    """Each seed draws its own items and its own additions."""
    scores: dict[str, list[list[float]]] = {case: [] for case in CASES}
    for seed in range(seeds):
        rows = np.random.default_rng(seed).permutation(len(texts))[:ITEMS]
        items = [texts[row] for row in rows]
        clean = nmi(items, labels[rows], seed)
        for case, spoil in CASES.items():
            documents = spoil(items, Random(seed))
            scores[case].append([clean, *(nmi(documents, labels[rows], seed, keep_repeats=k) for k in (True, False))])
    averages = {case: np.mean(runs, axis=0).tolist() for case, runs in scores.items()}
    return [[name, case, *row, f"{row[2] / row[0]:.1%}"] for case, row in averages.items()]


def repeats(setting: Setting) -> str:
    cases, costs = [], []
    for corpus in setting.corpora():
        texts, labels = corpus.read()
        if corpus.name in NEWS:
            cases += spoiled(corpus.name, texts, labels, setting.seeds)
        kept, discounted = (
            float(
                np.mean(
                    [
                        nmi(texts, labels, seed, tokenized=corpus.tokenized, keep_repeats=keep)
                        for seed in range(setting.seeds)
                    ]
                )
            )
            for keep in (True, False)
        )
        costs.append([corpus.name, kept, discounted, discounted - kept])
    header = ["corpus", "added", "NMI, clean", "NMI, `--keep-repeats`", "NMI", "of the clean NMI"]
    cost_header = ["corpus, as it is", "NMI, `--keep-repeats`", "NMI", "difference"]
    return f"{table(header, cases)}\n\n{table(cost_header, [*costs, means(costs)])}"
