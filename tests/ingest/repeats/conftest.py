from random import Random

import pytest

#: Model-written.
FOOTERS = (
    "Kind regards\nAlder Quay Solicitors\nThis message is confidential and may be privileged. If you are not the "
    "intended recipient, delete it and tell the sender at once.",
    "You receive this newsletter because you subscribed on our website. To unsubscribe or change your preferences, "
    "open the settings page and read our privacy policy.",
    "Thistle Lane Garden Centre is open daily for seedlings, compost, shrubs and homemade cakes. Please think of the "
    "trees before printing this note.",
)
POSTS = (
    "Volunteers rescue stranded walrus beside ancient lighthouse during midnight storm",
    "Famous violinist cancels autumn concert after losing precious bow aboard ferry",
)


@pytest.fixture(scope="session")
def footers():
    return FOOTERS


@pytest.fixture(scope="session")
def posts():
    return POSTS


@pytest.fixture(scope="session")
def clean():
    """240 texts of 14 words; the subject of each is its number modulo 3."""
    random = Random(0)
    subjects = [[f"{stem}{a}{b}" for a in "aeiou" for b in "klmnprst"] for stem in ("bill", "ship", "lock")]
    return [" ".join(random.choices(subjects[number % 3], k=14)) + "." for number in range(240)]


@pytest.fixture(scope="session")
def messy(clean):
    """The same with handles and footers, and then 200 copies of two posts."""
    random = Random(1)
    signed = [f"@desk_{random.randrange(3)} {text}\n\n{random.choice(FOOTERS)}" for text in clean]
    return signed + [f"RT @someone: {post}" for post in POSTS] * 100
