"""The few findings that matter about one column, in the sentences that the terminal and the report lead with."""

from collections.abc import Sequence
from typing import NamedTuple

from puretopics.ingest.grouping import Grouping
from puretopics.notices import counted
from puretopics.shares.findings import Finding
from puretopics.shares.results import Shares

#: The most findings of one kind that are put in words.
MOST_TOLD = 5


class Paragraph(NamedTuple):
    opening: str
    findings: Sequence[Finding] = ()


def summarise(shares: Shares, by: str) -> list[Paragraph]:
    (grouping,) = shares.margin(by).groupings
    subject = _name_subject(shares, by)
    if not any(found.by == by for found in shares.differences):
        return [Paragraph(f"{subject}, there are not two groups to compare.")]
    if not any(trend.by == by for trend in shares.trends):
        is_only_change = len(shares.changes_of(by)) == sum(found.by == by for found in shares.differences)
        if is_only_change:
            return _summarise_change(shares, grouping, f"{subject}, from")
        return [_summarise_gaps(shares, by, subject), *_summarise_change(shares, grouping, "From")]

    trends = shares.clear_trends(by)
    n_topics = len(shares.topics)
    if trends:
        verb = "has" if len(trends) == 1 else "have"
        opening = (
            f"{subject}, {len(trends)} of the {n_topics} topics {verb} a clear trend{_introduce(trends, 'largest')}"
        )
    else:
        opening = f"{subject}, no topic has a clear trend."
    paragraphs = [Paragraph(opening, trends[:MOST_TOLD]), *_summarise_change(shares, grouping, "From")]
    told = {found.topic for found in (*trends, *shares.clear_changes(by))}
    if others := [found for found in shares.clearest(by) if found.topic not in told]:
        verb = "differs" if len(others) == 1 else "differ"
        opening = (
            f"With no trend, {counted(len(others), 'topic')} {verb} between periods{_introduce(others, 'widest gaps')}"
        )
        paragraphs.append(Paragraph(opening, others[:MOST_TOLD]))
    return paragraphs


def _name_subject(shares: Shares, by: str) -> str:
    adjusted = [name for name in shares.adjusted_for if name != by]
    ignored = [grouping.name for grouping in shares.table.groupings if grouping.name not in (by, *adjusted)]
    parts = [f"By {by}"]
    if adjusted:
        parts.append(f"at equal {' and '.join(adjusted)}")
    if ignored and len(shares.table.groupings) > 1:
        parts.append(f"regardless of {' and '.join(ignored)}")
    return ", ".join(parts)


def _introduce(findings: Sequence[Finding], superlative: str) -> str:
    return f". The {superlative}:" if len(findings) > MOST_TOLD else ":"


def _summarise_gaps(shares: Shares, by: str, subject: str) -> Paragraph:
    clearest = shares.clearest(by)
    if shares.set_aside(by):
        subject += ", among groups that overlap in time"
    elif shares.apart.get(by):
        subject += ", whose groups hardly overlap in time"
    if not clearest:
        return Paragraph(f"{subject}, no difference is larger than chance could make it.{_tell_nearest(shares, by)}")
    verb = "differs" if len(clearest) == 1 else "differ"
    opening = f"{subject}, {len(clearest)} of the {len(shares.topics)} topics clearly {verb}"
    opening += ". The widest gaps:" if clearest[1:] else ":"
    return Paragraph(opening, clearest[:MOST_TOLD])


def _tell_nearest(shares: Shares, by: str) -> str:
    """No clear difference is no proof of none. So the one that comes nearest is told, with what it may be."""
    set_aside = shares.set_aside(by)
    own = (found for found in shares.differences if found.by == by and found.difference and found.high > found.low)
    compared = [found for found in own if frozenset((found.group, found.versus)) not in set_aside]
    if not compared:
        return ""
    nearest = max(compared, key=lambda found: abs(found.difference) / (found.high - found.low))
    return f" The nearest to one: {nearest.sentence(of_mentions=shares.of_mentions)}"


def _summarise_change(shares: Shares, grouping: Grouping, start: str) -> list[Paragraph]:
    changes = shares.changes_of(grouping.name)
    if not changes:
        return []
    last = changes[0]
    so_far = f" (so far, up to {last.until})" if last.until else ""
    subject = f"{start} {last.versus} to {last.group}{so_far}"
    if clear := shares.clear_changes(grouping.name):
        opening = f"{subject}, {counted(len(clear), 'topic')} clearly changed{_introduce(clear, 'largest changes')}"
        return [Paragraph(opening, clear[:MOST_TOLD])]
    return [Paragraph(f"{subject}, no topic changed by more than chance could explain.")]
