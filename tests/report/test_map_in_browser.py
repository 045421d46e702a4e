import json
import re
from itertools import combinations

import pytest

from puretopics.workspace import Workspace

MARKUP = "'\"></a><img src=x onerror=window.ran=1>&amp;"


def settle(page):
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


def names_in(page, holder="#labels"):
    """The box of each name in view."""
    if holder == "#labels":
        settle(page)
    read = "names => names.map(name => [name.textContent, name.getBoundingClientRect().toJSON()])"
    return dict(page.eval_on_selector_all(f"{holder} > :is(a, span):not([hidden])", read))


def overlap(a, b):
    return all(a[at] < b[at] + b[size] and b[at] < a[at] + a[size] for at, size in (("x", "width"), ("y", "height")))


def spot_of(page, data, dot):
    """Where a dot lies while the whole map is in view. Names are taken off it."""
    page.add_style_tag(content="#labels { display: none }")
    box = page.locator("#view").bounding_box()
    width, height = data["size"]
    return {"x": data["dots"]["x"][dot] / width * box["width"], "y": data["dots"]["y"][dot] / height * box["height"]}


@pytest.fixture
def read_layout(tmp_path):
    return lambda: json.loads(re.findall("data-layout='(.*?)'", (tmp_path / "report.html").read_text("utf-8"))[0])


def test_names_of_parts_appear_on_zooming_and_none_covers_another(show, strands, batch):
    page = show(strands.model, batch(strands.tokens))
    topics = set(strands.model.names)
    start = names_in(page)
    assert set(start) == topics
    for _ in range(2):
        page.click("[aria-label='Zoom in']")
    parts = set()
    for key in ("ArrowLeft", "ArrowUp"):
        for _ in range(3):
            page.press("#view", key)
        names = names_in(page)
        parts |= set(names) - topics
        assert not any(overlap(*pair) for pair in combinations(names.values(), 2))
    assert parts
    page.press("#view", "0")
    assert set(names_in(page)) == topics
    page.click("#labels a[href='#topic-2']")
    page.wait_for_selector("#topic-2")


def test_the_wheel_zooms_about_the_pointer_and_a_drag_moves_and_opens_nothing(show, model, tokens, batch):
    page = show(model, batch(tokens), documents="all", viewport={"width": 1200, "height": 1100})
    name = page.locator("#labels a").first

    def find_middle():
        settle(page)
        box = name.bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    x, y = find_middle()
    page.mouse.move(x, y)
    page.mouse.wheel(0, -400)
    page.wait_for_selector("#view.zoomed")
    assert find_middle() == pytest.approx((x, y), abs=4)
    page.mouse.down()
    page.mouse.move(x + 30, y - 20)
    page.mouse.up()
    assert find_middle() == pytest.approx((x + 30, y - 20), abs=4) and "#" not in page.url


def test_a_tap_shows_a_document_a_second_opens_it_and_a_pinch_zooms(show, model, tokens, batch, read_layout):
    page = show(model, batch(tokens, [f"T-{at}" for at in range(240)]), documents="all", has_touch=True)
    spot = spot_of(page, read_layout(), 4)
    page.tap("#view", position=spot)
    assert page.inner_text("#tip span") == f"T-4: {' '.join(tokens[4])}" and page.is_visible("#overview")
    page.tap("#view", position=spot)
    page.wait_for_selector("#document")
    assert page.inner_text("#document h2") == "Document T-4"
    for kind, finger, x in (("down", 1, 100), ("down", 2, 140), ("move", 2, 200)):
        touch = {"pointerId": 100 + finger, "pointerType": "touch", "clientX": x, "clientY": 300}
        page.dispatch_event("#view", f"pointer{kind}", touch)
    page.wait_for_selector("#view.zoomed")


def test_only_a_quoted_document_is_shown_by_its_dot(show, model, tokens, batch, topic_of, read_layout):
    page = show(model, batch(tokens), documents=1)
    data = read_layout()
    held = dict(data["held"])
    dot, position = data["held"][0]
    assert len(held) == 4
    page.hover("#view", position=spot_of(page, data, dot))
    assert page.inner_text("#tip span").startswith(f"{position}: {tokens[position][0]}")
    places = [complex(x, y) for x, y in zip(data["dots"]["x"], data["dots"]["y"], strict=True)]
    other = max(range(240), key=lambda one: min(abs(places[one] - places[ringed]) for ringed in held))
    page.hover("#view", position=spot_of(page, data, other))
    assert page.inner_text("#tip") == model.names[data["dots"]["topic"][other]]
    page.click("#view", position=spot_of(page, data, dot))
    page.wait_for_selector(f"#topic-{topic_of[position % 4]}")


def test_a_new_layout_is_drawn_in_the_same_view_with_names_as_text(show, model, tokens, batch, read_layout):
    page = show(model, batch(tokens))
    page.press("#view", "+")
    old, box = next(iter(names_in(page).items()))
    data = read_layout()
    for name in data["names"]:
        name["name"] = MARKUP if name["name"] == old else name["name"]
    page.evaluate("data => map.draw(data)", data)
    names = names_in(page)
    assert old not in names and overlap(names[MARKUP], box) and page.is_visible("#view.zoomed")


@pytest.mark.parametrize("script", [False, True])
def test_paper_and_a_page_without_script_get_a_still_picture(show, model, tokens, batch, script):
    workspace = Workspace(model)
    workspace.rename(0, MARKUP)
    page = show(workspace.model, batch(tokens), java_script_enabled=script)
    assert page.is_visible("#view") == script != page.is_visible("#still")
    if script:
        page.emulate_media(media="print")
    assert not page.is_visible("#view") and not page.locator("img").count()
    names = names_in(page, "#still")
    assert MARKUP in names and not any(overlap(*pair) for pair in combinations(names.values(), 2))
    assert [path.get_attribute("d").count("M") for path in page.locator("#still path").all()] == [60] * 4


def test_a_few_dots_are_not_hidden_by_their_name_nor_lost_on_zooming(show, model, tokens, batch, read_layout):
    page = show(model, batch(tokens[:2] * 4), documents="all")
    assert "Zoom in for" not in page.inner_text("#map figcaption")
    data = read_layout()
    names = names_in(page)
    view = page.locator("#view").bounding_box()
    spots = [spot_of(page, data, dot) for dot in range(8)]
    dots = [{"x": view["x"] + spot["x"], "y": view["y"] + spot["y"], "width": 0, "height": 0} for spot in spots]
    assert len(names) == 2 and not any(overlap(dot, name) for dot in dots for name in names.values())
    for _ in range(6):
        page.press("#view", "+")
    settle(page)
    is_inked = "c => c.getContext('2d').getImageData(0, 0, c.width, c.height).data.some(Boolean)"
    assert page.eval_on_selector("#view canvas", is_inked)
