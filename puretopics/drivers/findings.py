"""Drivers in sentences, for the terminal, the report and a paper's methods."""

from collections.abc import Callable

from puretopics.drivers.results import Basis, Driver, Drivers
from puretopics.drivers.scale import Kind, name_measure
from puretopics.notices import counted, quoted

NOT_CAUSE = "This is association, not cause: mending a topic need not change the score."

#: The gap that a topic's share is multiplied by.
_GAPS = {
    Basis.ONE_TOPIC: "the gap between its mean and the overall mean",
    Basis.PASSAGES: "the gap between a document wholly on it and the overall mean",
    Basis.THEMES: "the gap between documents with and without it, their other themes being equal",
    Basis.ONE_THEME: "its gap from the overall mean, adjusted for a document's other themes",
}
_MEANS = {
    Basis.ONE_TOPIC: "A mean is that of the documents whose likeliest topic it is. Misfiled documents make the topics "
    "look more alike than they are.",
    Basis.PASSAGES: "In a topic's mean, a document counts as far as it is on the topic. So means lie closer together "
    "than documents wholly on each topic would.",
    Basis.THEMES: "A mean is that of all who mention the topic, unadjusted. It can be low because of the themes that "
    "come with it, while the topic's own impact is nil.",
    Basis.ONE_THEME: "A mean is that of all who mention the topic. Nearly every document has just one theme.",
}
_REGRESSORS = {
    Basis.ONE_TOPIC: "Each document was given its likeliest topic. A topic’s impact on {score} is its share of the "
    "scored documents times the difference between its mean and the overall mean.",
    Basis.PASSAGES: "{score} was regressed by least squares on each document’s proportions of the topics. A topic’s "
    "impact is its mean proportion times the difference between a document wholly on it and the overall mean.",
    Basis.THEMES: "{score} was regressed by least squares on indicators of all the topics that each document mentions. "
    "A topic’s impact is the share of documents that mention it times its coefficient.",
    Basis.ONE_THEME: "{score} was regressed by least squares on indicators of all the topics that each document "
    "mentions, with the overall mean as the baseline. A topic’s impact is its share times its coefficient.",
}


def sum_up(drivers: Drivers) -> str:
    """The overall mean, and how many topics move it."""
    weighted = f", weighted by {quoted(drivers.weights)}" if drivers.weights else ""
    overall = (
        f"The {name_measure(drivers.scale)} is {drivers.units.show(drivers.overall)} over "
        f"{counted(drivers.documents, 'document')}{weighted}."
    )
    n_topics = len(drivers.present)
    if n_topics == 1 and drivers.basis is not Basis.THEMES:
        return f"{overall} They all have one topic, so there is nothing to compare."
    counts = {sign: len(drivers.find_clear(sign)) for sign in order_sides(drivers)}
    sides = [f"{count} clearly {_conjugate(sign, count)}" for sign, count in counts.items() if count]
    if not sides:
        return f"{overall} No topic clearly moves it: the gaps between them could be chance."
    return f"{overall} Of {counted(n_topics, 'topic')}, {' and '.join(sides)}."


def order_sides(drivers: Drivers) -> tuple[int, int]:
    """-1 and 1, the more pressing first: what lengthens a duration or lowers a rating; or else the weightier."""
    if drivers.scale.kind is Kind.DURATION:
        return 1, -1
    is_rating = drivers.scale.kind is Kind.NUMBER and drivers.scale.bounds is not None
    balance = sum(driver.impact for driver in drivers.ranked if driver.clear)
    return (1, -1) if balance > 0 and not is_rating else (-1, 1)


def rank_by_urgency(drivers: Drivers) -> list[Driver]:
    """By impact, from the more pressing side. Topics with no document come last."""
    first = order_sides(drivers)[0]
    return sorted(drivers.ranked, key=lambda driver: (not driver.documents, -first * driver.impact))


def choose_findings(drivers: Drivers, most: tuple[int, int]) -> list[Driver]:
    """The clearest: so many of the more pressing side, and then of the other, which may use what is left."""
    pressing, others = map(drivers.find_clear, order_sides(drivers))
    return [*pressing[: most[0]], *others][: sum(most)]


def tell_driver(drivers: Drivers, driver: Driver) -> str:
    """What follows the name of a topic that clearly moves the mean."""
    units = drivers.units
    sign = driver.side
    least, most = sorted(sign * limit for limit in (driver.impact_low, driver.impact_high))
    impact, low, high = (units.show_impact(size, signed=False) for size in (abs(driver.impact), least, most))
    moves = f"{_conjugate(sign, 1)} by {impact}{units.after_change} ({low} to {high})"
    measure = "rate" if drivers.scale.kind is Kind.YES_OR_NO else "mean"
    size = "mentioned by" if drivers.of_mentions else "share"
    return f"{moves}: {size} {driver.share:.1%}, {measure} {units.show(driver.mean)}."


def define_impact(drivers: Drivers) -> str:
    return f"A topic's impact is its share times {_GAPS[drivers.basis]}."


def name_units(drivers: Drivers) -> str:
    """For a table that gives bare figures: a sentence with a space before it, or nothing."""
    units = drivers.units
    if units.after == "%":
        return " Impacts are in percentage points."
    return f" Means and impacts are in{units.after}." if units.after else ""


def define_mean(drivers: Drivers) -> str:
    return _MEANS[drivers.basis]


def describe_method(drivers: Drivers, quote: Callable[[str], str] = quoted) -> str:
    """For a paper. `quote` sets off the name of a column."""
    sentences = [_REGRESSORS[drivers.basis].format(score=quote(drivers.scale.name))]
    if drivers.weights:
        sentences.append(f"Documents were weighted by {quote(drivers.weights)}.")
    clustered = f", clustered by {quote(drivers.cluster_column)}" if drivers.cluster_column else ""
    form = "Wilson’s form for the bounded scale" if drivers.scale.bounds else "an allowance for skewness"
    doubt = ", and extend to the estimates corrected for doubtful documents" if drivers.allows_for_doubt else ""
    sentences.append(f"The 95% intervals use a sandwich variance{clustered}, with Student’s t and {form}{doubt}.")
    sentences.append("A topic was called clear after Bonferroni’s correction for the number of topics.")
    return " ".join(sentences)


def _conjugate(sign: int, n_topics: int) -> str:
    return f"{'lower' if sign < 0 else 'raise'}{'s' if n_topics == 1 else ''} it"
