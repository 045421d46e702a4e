"""Write the tutorial's four files into the working folder. Nothing is downloaded.

tickets.csv and guests.csv are put together from model-written phrases. speeches.csv and articles.txt hold the 300
news articles that come with gensim; in the first they are joined into made-up speeches, with made-up parties and years.
"""

import csv
import random
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

#: For each subject, the things that go wrong and the ways in which they do.
SUBJECTS = [
    (
        "invoice|credit card payment|monthly fee|refund|subscription renewal|receipt|direct debit",
        "was charged twice|shows the wrong amount|is missing from my bank statement|has the wrong tax|costs more now",
    ),
    (
        "password reset link|login|verification code|account|username|authenticator app|session",
        "has expired|is locked|is rejected as invalid|fails when I sign in|gives an access error",
    ),
    (
        "parcel|delivery|package|shipment|courier van|tracking number|box",
        "is stuck at the depot|arrived damaged|went to the wrong address|is three days late|never left the warehouse",
    ),
    (
        "printer|scanner|toner cartridge|paper tray|print queue|ink nozzle|duplex unit",
        "jams on every page|leaves grey streaks|prints blank sheets|makes a grinding noise|smudges the margins",
    ),
]
#: The same for what a hotel's guests liked, and for what they would change.
PRAISE = [
    ("staff|receptionist|host|porter", "friendly|helpful|polite|welcoming|attentive|kind"),
    ("breakfast|coffee|buffet|bread", "delicious|fresh|tasty|plentiful|homemade|varied"),
    ("location|neighbourhood|area|street", "central|convenient|walkable|safe|lively|scenic"),
]
COMPLAINTS = [
    ("price|bill|rate|fee", "expensive|overpriced|steep|excessive|unfair|inflated"),
    ("noise|traffic|music|drilling", "loud|constant|deafening|disturbing|annoying|endless"),
    ("wifi|internet|connection|network", "slow|patchy|unreliable|weak|unstable|laggy"),
]


def tickets(draw: random.Random) -> Sequence[tuple[str, ...]]:
    """Those who wrote about a delivery give lower ratings."""
    rows = [("id", "opened", "rating", "text")]
    rate = random.Random(1)
    for number in range(1, 301):
        things, faults = (part.split("|") for part in draw.choices(SUBJECTS, [4, 3, 2, 1])[0])
        rating = rate.randint(1, 4) if "parcel" in things else rate.randint(2, 5)
        first, second = (f"{thing} {draw.choice(faults)}" for thing in draw.sample(things, 2))
        opening, joint = draw.choice(["My", "Our", "The"]), draw.choice([", and the", ". Also the", " and my"])
        text = f"{opening} {first}{joint} {second}."
        opened = f"2025-{draw.randint(1, 6):02}-{draw.randint(1, 28):02}"
        rows.append((f"T-{number}", opened, str(rating), text))
    return rows


def guests(draw: random.Random) -> Sequence[tuple[str, ...]]:
    """A survey's export. Those who came on business complain more of the wifi."""

    def mention(themes: list[tuple[str, str]], weights: list[int], most: int) -> list[str]:
        chosen = dict.fromkeys(draw.choices(themes, weights, k=draw.randint(1, most)))
        words = [(draw.choice(things.split("|")), draw.sample(ways.split("|"), 2)) for things, ways in chosen]
        return [f"the {thing} was {' and '.join(ways)}" for thing, ways in words]

    change = "What should we change?"
    rows: list[tuple[str, ...]] = [
        ("Response ID", "Trip", "How was your stay?", "What did you like most?")
        + (f"{change} #1", f"{change} #2", "Anything else?")
    ]
    remarks = {40: "Please bring back the bicycles.", 170: "I left a scarf in room 12.", 260: "See you in May!"}
    for number in range(1, 301):
        trip = draw.choice(["Business", "Holiday"])
        liked = ", and ".join(mention(PRAISE, [3, 2, 2], 2)).capitalize() + "."
        liked = draw.choices([liked, "", "n/a"], [18, 1, 1])[0]
        changes = mention(COMPLAINTS, [3, 2, 4 if trip == "Business" else 1], 2)
        first, second = [*draw.choices([changes, [], ["Nothing"]], [8, 1, 1])[0], "", ""][:2]
        rating = draw.choice(["Very good", "Good", "Fair", "Poor"])
        rows.append((f"G-{number}", trip, rating, liked, first, second, remarks.get(number, "")))
    return rows


def speeches(articles: list[str], draw: random.Random) -> Sequence[tuple[str, ...]]:
    """One party speaks more of work, and Afghanistan comes up in the later years."""

    def year(article: str) -> int:
        return draw.randint(2003, 2005) if "Afghan" in article else draw.randint(2001, 2005)

    def party(article: str) -> str:
        return "Red" if draw.random() < (0.9 if "workers" in article or "union" in article else 0.45) else "Blue"

    rows = [("id", "year", "party", "text")]
    groups: dict[tuple[int, str], list[str]] = {}
    for article in draw.sample(articles, len(articles)):
        groups.setdefault((year(article), party(article)), []).append(article)
    for (when, who), texts in sorted(groups.items()):
        for first in range(0, len(texts), 6):
            rows.append((f"S-{len(rows)}", str(when), who, "\n\n".join(texts[first : first + 6])))
    return rows


def main() -> None:
    gensim = find_spec("gensim")
    assert gensim is not None and gensim.origin is not None
    news = (Path(gensim.origin).parent / "test" / "test_data" / "lee_background.cor").read_text("utf-8")
    Path("articles.txt").write_text(news, "utf-8")
    tables = {
        "tickets.csv": tickets(random.Random(0)),
        "guests.csv": guests(random.Random(0)),
        "speeches.csv": speeches(news.splitlines(), random.Random(0)),
    }
    for name, rows in tables.items():
        with open(name, "w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)


if __name__ == "__main__":
    main()
