import numpy as np
import pytest

from puretopics import PureTopicModel
from puretopics.documents.documents import Documents
from puretopics.ingest.records import Batch
from puretopics.model.top_words import top_columns, word_intervals
from puretopics.shares import estimate_shares

MARKUP = "</script></title></svg></body>\"'><!--<script>window.ran=1</script><img src=x>{{7*7}}&amp;"
PHONE = {"width": 360, "height": 700}


def shown(page):
    return page.eval_on_selector_all(".pane", "panes => panes.filter(p => p.offsetParent).map(p => p.id)")


def go(page, anchor):
    page.evaluate(
        "to => new Promise(done => { addEventListener('hashchange', () => done()); location.hash = to; })", anchor
    )


def search(page, query):
    """The ids on the first page of results."""
    page.fill("#search", query)
    page.wait_for_selector("#results[aria-busy=false]")
    return page.eval_on_selector_all("#list li", "items => items.map(li => li.querySelector('cite bdi').textContent)")


def test_markup_stays_text(show, model, tokens, batch, stems, topic_of):
    marked = batch([[MARKUP, *document] for document in tokens], [MARKUP] * 240, **{MARKUP: [MARKUP] * 240})
    page = show(model, marked, MARKUP, documents="all", title=MARKUP, at=f"#topic-{topic_of[3]}")
    assert page.inner_text("h1") == MARKUP
    assert page.locator(".current .words bdi").first.text_content().startswith(stems[3])
    assert page.locator(".current .quotes p").first.text_content().startswith(MARKUP)
    assert search(page, MARKUP) == [MARKUP] * 20
    go(page, "document-1")
    assert page.inner_text("#document .text").startswith(MARKUP)
    assert page.inner_text("#document .lead").endswith(f"{MARKUP}: {MARKUP}")
    assert page.evaluate("[window.ran ?? 0, document.scripts.length, document.images.length]") == [0, 1, 0]


def test_links_and_the_keyboard_reach_each_pane(show, model, tokens, batch):
    page = show(model, batch(tokens), at="#topic-2")
    assert shown(page) == ["topic-2"]
    assert page.get_attribute("[aria-current]", "href") == "#topic-2"
    go(page, "nowhere%")
    assert shown(page) == ["overview"]
    for key in ("Escape", "ArrowDown"):
        page.keyboard.press(key)
    assert shown(page) == ["appendix"] and page.url.endswith("#appendix")
    page.keyboard.type("/cafe\n")
    assert page.evaluate("document.activeElement.id") == "results" and page.url.endswith("#search=cafe")
    page.go_back()
    page.wait_for_selector("#appendix")
    assert page.input_value("#search") == ""


def test_search_finds_topics_and_quotes(show, model, tokens, batch, topic_of):
    page = show(model, batch([[*words, "aside"] if at % 4 == 1 else words for at, words in enumerate(tokens)]))
    for query, stem in (("CAFE", 0), ("שלום", 1), ("京", 2), ("<img", 3), ("aside שלום", 1)):
        assert [int(found) % 4 for found in search(page, query)] == [stem] * 5
    search(page, "cafe")
    assert page.get_attribute("#found-topics a[href^='#topic']", "href") == f"#topic-{topic_of[0]}"
    assert {mark.lower() for mark in page.locator("mark").all_text_contents()} == {"café"}
    assert "not the whole collection" in page.inner_text("#scope")
    assert [search(page, query) for query in ("aside cafe", "side", ".*", "[\\")] == [[]] * 4


def test_every_document_can_be_browsed_and_searched(show, model, tokens, batch, topic_of):
    documents = [*tokens, [*tokens[0] * 30, "far", "behind"], ["unheard"]]
    page = show(model, batch(documents, [f"T-{at}" for at in range(242)]), documents="all", at="#search=behind")
    assert "far behind" in page.inner_text("#list")
    assert (search(page, '"far behind"'), search(page, '"behind far"')) == (["T-240"], [])
    assert search(page, "T-24") == ["T-24", "T-240", "T-241"]
    go(page, f"topic-{topic_of[1]}")
    listed = []
    for _ in range(3):
        listed += page.locator("#list cite > a:first-child bdi").all_text_contents()
        page.dispatch_event("[data-step='1']", "click")
    assert sorted(listed) == sorted(f"T-{at}" for at in range(1, 240, 4))
    go(page, "no-topic")
    assert page.locator("#list li p").all_text_contents() == ["unheard"]


def test_the_tree_opens_down_to_subtopics(show, articles):
    pieces = articles(6, 30)[0]
    grown = PureTopicModel(4, n_jobs=1).fit(pieces)
    grown.grow(pieces)
    page = show(grown._model, Batch(list(map(str, range(len(pieces)))), tokens=pieces))
    assert page.locator("#tree .topic:visible").count() == 4 and not page.locator("#tree .subtopic:visible").count()
    page.locator("#tree .topic:has(ul) > a").first.click()
    page.locator("#tree .subtopic > a:visible").first.click()
    page.wait_for_selector(".pane.subtopic.current")
    assert page.locator(".current .quotes li").count() == 2
    sizes = page.eval_on_selector_all(
        "#tree li:has(ul)",
        "items => items.map(li => [...li.querySelectorAll(':scope > a .number, :scope > ul > li > a .number')])"
        ".map(numbers => numbers.map(number => +number.textContent))",
    )
    assert all(whole == sum(parts) for whole, *parts in sizes)


def test_bars_are_drawn_to_the_models_figures(show, model, tokens, batch):
    drawn = show(model, batch(tokens), at="#topic-0").eval_on_selector_all(
        "#topic-0 .words .bar",
        """bars => bars.map(bar => {
            const part = (which, name) => parseFloat(getComputedStyle(bar, which)[name]) / bar.offsetWidth;
            return [part('::before', 'width'), part('::after', 'left'), 1 - part('::after', 'right')];
        })""",
    )
    columns = top_columns(model, 10)
    (low, *_), (high, *_) = word_intervals(model, columns)
    assert drawn == pytest.approx(np.c_[model.topic_word[0, columns[0]], low, high] / high.max(), abs=0.01)


def test_charts_are_drawn_to_the_estimated_shares(show, model, tokens, batch):
    months = [f"2024-{(1, 2, 5)[at % 4 % 3 if at < 120 else at % 3]:02}" for at in range(240)]
    documents = batch(tokens, team=["ab"[at % 4 < 1 or at > 160] for at in range(240)], month=months)
    page = show(model, documents, ["team", "month"], at="#topic-0")
    teams, times = estimate_shares(Documents.of(model, [documents]), ["team", "month"]).margins
    top = float(page.inner_text("#topic-0 .axis span:last-child")[:-1]) / 100
    drawn = page.eval_on_selector_all(
        "#topic-0 .range", "bars => bars.map(bar => [...'vlu'].map(name => +bar.style.getPropertyValue('--' + name)))"
    )
    assert np.array(drawn) * top == pytest.approx(
        np.c_[teams.share[:, 0], teams.low[:, 0], teams.high[:, 0]], abs=0.002
    )
    top = float(page.inner_text("#topic-0 .scale span")[:-1]) / 100
    x, y = np.array(page.get_attribute("#topic-0 .line", "d")[1:].split(), float).reshape(-1, 2).T
    assert x.tolist() == [0, 25, 100]
    assert (1 - y / 100) * top == pytest.approx(times.share[:, 0], abs=0.002)
    assert "of “b”, against" in page.text_content("#summary")


def test_a_phone_needs_no_sideways_scrolling(show, model, tokens, batch, topic_of):
    columns = {
        "team": [f"{'long' * 40}{at % 50}" for at in range(240)],
        "day": [f"2024-{1 + at // 20:02}-01" for at in range(240)],
    }
    page = show(model, batch(tokens, ["x" * 300] * 240, **columns), list(columns), documents="all", viewport=PHONE)
    for anchor in ("by-1", "by-2", "topic-0", "documents", "document-1", "search=x", "appendix", "overview"):
        go(page, anchor)
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"], anchor
    assert not page.is_visible("#tree")
    page.click("#menu")
    page.click(f"#tree a[href='#topic-{topic_of[1]}']")
    page.wait_for_selector(f"#topic-{topic_of[1]}")
    assert page.eval_on_selector(".current .quotes p", "quote => getComputedStyle(quote).direction") == "rtl"


def test_dark_on_screen_and_whole_and_light_on_paper(show, model, tokens, batch):
    page = show(model, batch(tokens), at="#topic-1", color_scheme="dark")
    ink = "+getComputedStyle(document.body).color.match(/\\d+/)[0]"
    assert page.evaluate(ink) > 200
    page.emulate_media(media="print")
    assert page.evaluate(ink) < 60
    assert not page.is_visible("nav")
    assert {"overview", "topic-0", "topic-1", "topic-2", "topic-3", "appendix"} <= set(shown(page))


def test_one_topic_reads_without_a_script(show, tokens, batch):
    single = PureTopicModel(1, n_jobs=1).fit(tokens)._model
    page = show(single, batch(tokens), java_script_enabled=False)
    assert page.inner_text("h1") == "1 topic in 240 documents"
    assert page.locator("#still path").count() == page.locator(".coins circle").count() == 1
    assert page.locator("#topic-0 .quotes li:visible").count() == 5
    assert not page.is_visible("#search")
