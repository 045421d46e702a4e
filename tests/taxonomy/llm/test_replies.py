import pytest

from puretopics.taxonomy.llm.replies import NoName, read_reply

LINE = "Customers ask where parcels are."
EXCERPTS = [
    "My parcel has still not arrived after three long weeks.",
    "Card was stolen",
    "我的包裹已经过了三个星期还是没有送到家里",
]


@pytest.mark.parametrize(
    "reply",
    [
        f"Late parcels\n{LINE}",
        f'"late parcels."\n\n“{LINE}”',
        f"Sure! Here is a heading:\n\n**Name:** Late parcels\n**Description:** {LINE}\nI hope that helps.",
        f"<think>Name: Boxes\nNo.</think>\n## Late parcels\n- {LINE}",
        f'```json\n{{"Name": "Late parcels", "description": "{LINE}"}}\n```',
        f"Heading: Late parcels. Description: {LINE}",
        f"Überschrift: Late parcels\nBeschreibung: {LINE}",
        f"<b>Late</b>\x1b[31m \u202epar\u200bcels\0\r\n{LINE}",
    ],
)
def test_a_reply_is_cleaned(reply):
    assert read_reply(reply, EXCERPTS) == ("Late parcels", LINE)


@pytest.mark.parametrize(
    "name", ["I can't log in", "iPhone repairs", "C# and .NET", "Trade with the U.S.", "Card was stolen", "包裹延误"]
)
def test_a_name_stays_as_it_is(name):
    assert read_reply(name, EXCERPTS) == (name, None)


@pytest.mark.parametrize(
    ("reply", "reason"),
    [
        (None, "not text"),
        ("", "no name"),
        ("42", "no name"),
        ("<think>Late parcels", "no name"),
        ('{"name": "Late par', "no name"),
        ('{"name": 3}', "no name"),
        (f"Description: {LINE}", "no name"),
        ("I’m sorry, no.", "refused"),
        ("I cannot help with that", "refused"),
        ("parcel, late, courier", "list of words"),
        ("These are all of them about parcels that come late", "too long"),
        ("Parcel has still not arrived after three", "copy"),
        ("包裹已经过了三个星期还是没有送到", "copy"),
    ],
)
def test_some_replies_hold_no_name(reply, reason):
    with pytest.raises(NoName, match=reason):
        read_reply(reply, EXCERPTS)


@pytest.mark.parametrize("line", ['One says "my PARCEL has still not arrived, after three".', "Card was stolen."])
def test_a_quotation_is_no_description(line):
    assert read_reply(f"Late parcels\n{line}", EXCERPTS) == ("Late parcels", None)
