import pytest

from puretopics import PureTopicModel
from puretopics.model.words import weight_intervals

MARKUP = "</script></title></svg>\"'><script>window.ran=1</script><img src=x>{{7*7}}&amp;"
PHONE = {"width": 360, "height": 700}


def shown(page):
    return page.eval_on_selector_all(".topic:not([hidden])", "cards => cards.map(card => +card.id.slice(6))")


def test_markup_stays_text(show, model, tokens, batch, stems, topic_of):
    marked = [[MARKUP, *document] for document in tokens]
    page = show(model, batch(marked, [MARKUP] * 240, **{MARKUP: [MARKUP] * 240}), by=MARKUP)
    assert page.evaluate("[window.ran ?? 0, document.scripts.length, document.images.length]") == [0, 1, 0]
    card = page.locator(f"#topic-{topic_of[3]}")
    assert card.locator(".words bdi").first.text_content().startswith(stems[3])
    assert card.locator(".quotes p").first.text_content().startswith(MARKUP)
    assert card.locator("cite bdi").first.text_content() == MARKUP
    assert page.locator("#breakdown bdi").all_text_contents()[:2] == [MARKUP, MARKUP]


def test_search_filters_marks_and_clears(show, model, tokens, batch, topic_of):
    page = show(model, batch([[*words, "aside"] if at % 4 == 1 else words for at, words in enumerate(tokens)]))
    for query, stem in (("CAFE", 0), ("שלום", 1), ("京", 2), ("<img", 3), ("aside שלום", 1)):
        page.fill("#search", query)
        assert shown(page) == [topic_of[stem]]
        assert page.locator("#map .unmatched").count() == 3
    page.fill("#search", "cafe")
    marks = "[...CSS.highlights.get('found')].map(r => r.startContainer.data.slice(r.startOffset, r.endOffset))"
    assert {mark.lower() for mark in page.evaluate(marks)} == {"café"}
    assert "not the whole corpus" in page.inner_text("#scope")
    for query in ("aside cafe", "side", ".*"):
        page.fill("#search", query)
        assert page.inner_text("#found").endswith("0 of 4")
    page.click("nav a[href='#check']")
    assert shown(page) == [0, 1, 2, 3]


def test_keyboard_and_map_reach_a_topic(show, model, tokens, batch, topic_of):
    page = show(model, batch(tokens))
    page.keyboard.type("/cafe\n")
    assert page.evaluate("document.activeElement.id") == f"topic-{topic_of[0]}"
    page.keyboard.press("Escape")
    assert len(shown(page)) == 4
    for key in ("/", "Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    assert page.evaluate("document.activeElement.id") == "topic-1"
    page.click("#map a[href='#topic-2']")
    assert page.url.endswith("#topic-2")


def test_bars_are_drawn_to_the_models_figures(show, model, tokens, batch):
    page = show(model, batch(tokens))
    drawn = page.eval_on_selector_all(
        "#sizes .bar",
        """bars => bars.map(bar => {
            const part = (which, name) => parseFloat(getComputedStyle(bar, which)[name]) / bar.offsetWidth;
            return [part('::before', 'width'), part('::after', 'left'), 1 - part('::after', 'right')];
        })""",
    )
    low, high = weight_intervals(model)
    for bar, *figures in zip(drawn, model.weights, low, high, strict=True):
        assert bar == pytest.approx(figures / high.max(), abs=0.01)


def test_a_phone_needs_no_sideways_scrolling(show, model, tokens, batch, topic_of):
    groups = [f"{'long' * 40}{at % 50}" for at in range(240)]
    page = show(model, batch(tokens, ["x" * 300] * 240, team=groups), by="team", viewport=PHONE)
    page.add_style_tag(content="* { content-visibility: visible !important }")
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    direction = "quote => getComputedStyle(quote).direction"
    directions = [page.eval_on_selector(f"#topic-{topic} .quotes p", direction) for topic in topic_of[:2]]
    assert directions == ["ltr", "rtl"]


def test_dark_on_screen_and_light_on_paper(show, model, tokens, batch):
    page = show(model, batch(tokens), color_scheme="dark")
    ink = "+getComputedStyle(document.body).color.match(/\\d+/)[0]"
    assert page.evaluate(ink) > 200
    page.emulate_media(media="print")
    assert page.evaluate(ink) < 60
    assert not page.is_visible("nav")


def test_one_topic_reads_without_a_script(show, tokens, batch):
    single = PureTopicModel(1, n_jobs=1).fit(tokens)._model
    page = show(single, batch(tokens), java_script_enabled=False)
    assert page.inner_text("h1") == "1 topic in 240 documents"
    assert page.locator("#map circle").count() == page.locator(".coins circle").count() == 1
    assert page.locator("#topic-0 .quotes li").count() == 5
    assert not page.is_visible("#search")
