"""The command in a process of its own, and its page in Chromium."""

import subprocess
import sys
from contextlib import ExitStack

import pandas
import pytest

from puretopics.model.file import load_model

MARKUP = "</script></select></title>\"'><!--<img src=x onerror=window.ran=1>{{7*7}}&amp;"


@pytest.fixture
def start(browser, folder):
    """Run the command, and give its process and a page at its address. An error in the page fails the test, and so
    does a request to any other place."""
    trouble = []
    with ExitStack() as stack:

        def start_command(*arguments):
            command = [sys.executable, "-m", "puretopics", "open", *arguments, "--no-browser", "--jobs", "1"]
            process = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
            stack.callback(process.kill)
            address = process.stdout.readline().strip()
            context = stack.enter_context(browser.new_context(viewport={"width": 1300, "height": 900}))
            context.set_default_timeout(30_000)
            context.on("weberror", lambda error: trouble.append(str(error.error)))
            context.on("request", lambda sent: sent.url.startswith((address, "blob:")) or trouble.append(sent.url))
            page = context.new_page()
            page.goto(address)
            return process, page

        yield start_command
    assert trouble == []


def saved(page):
    """The model in the file, once the page says that all is saved."""
    page.wait_for_selector("#actions[aria-busy=false]")
    return load_model(page.get_attribute("#actions", "data-file"))


def show(page, anchor):
    page.click(f"#contents a[href='#{anchor}']")
    page.wait_for_selector(f"[id='{anchor}'].current")


def listed_ids(page):
    return page.locator("#list cite a:first-child bdi").all_inner_texts()


def test_from_a_file_to_the_workbook(start, tickets):
    tickets.to_csv("march.csv", index=False)
    _, page = start("march.csv")
    assert page.locator("#columns label:has(:checked) bdi").all_inner_texts() == ["text"]
    page.fill("#count", "3")
    page.click("#fit button")

    show(page, "topic-0")
    page.keyboard.type("rBilling\n")
    assert saved(page).names[0] == "Billing"
    page.keyboard.press("s")
    page.wait_for_selector("#parts section >> nth=1")
    assert len(saved(page)) == 3
    page.click("#split")
    assert saved(page).numbers == (0, 1, 2, 3)
    page.drag_and_drop("#tree a[href='#topic-3']", "#tree a[href='#topic-0']")
    assert saved(page).numbers == (0, 1, 2)
    page.keyboard.type("m1\n")
    assert saved(page).numbers == (1, 2)
    page.keyboard.press("Control+z")
    assert saved(page).numbers == (0, 1, 2)
    page.click("#redo")
    assert saved(page).numbers == (1, 2)
    page.click("#take-back")
    assert saved(page).numbers == (0, 1, 2)

    show(page, "topic-0")
    dragged = listed_ids(page)[0]
    page.drag_and_drop("#list li >> nth=0", "#tree a[href='#topic-2']", source_position={"x": 25, "y": 30})
    saved(page)
    ticked = listed_ids(page)[:2]
    page.check("#list li input >> nth=0")
    page.click("#list li input >> nth=1", modifiers=["Shift"])
    page.keyboard.type("vno top\n")
    saved(page)

    page.fill("#search", "courier")
    page.wait_for_selector("#results[aria-busy=false]")
    page.click("#filter")
    page.select_option("#filter-column", "date")
    page.select_option("#filter-test", "is at most")
    page.locator("#filter-value").press_sequentially("2024-06\n")
    page.wait_for_selector("#results[aria-busy=false]")
    found = tickets.id[tickets.text.str.contains("courier") & (tickets.date < "2024-07")].tolist()
    assert listed_ids(page) == found[:20]
    page.click("#make")
    page.click("#choose")
    page.wait_for_selector(".current h2:has-text('Courier')")

    with page.expect_download() as download:
        page.click("[data-download=workbook]")
    rows = pandas.read_excel(download.value.path(), "documents", dtype={"id": str}).set_index("id")
    assert rows.topic[dragged] == 2 and rows.topic[ticked].isna().all() and set(rows.name[found]) == {"Courier"}


def test_markup_stays_text_and_a_kill_loses_no_answer(start, tickets):
    tickets.assign(text=MARKUP + " " + tickets.text, **{MARKUP: MARKUP}).to_csv("tickets.csv", index=False)
    process, page = start("tickets.model", "tickets.csv")
    show(page, "topic-0")
    page.click(".current h2 .name")
    page.keyboard.insert_text(MARKUP)
    page.keyboard.press("Enter")
    assert saved(page).names[0] == MARKUP == page.inner_text(".current h2")
    page.click("#list cite a")
    page.wait_for_selector("#similar li")
    assert page.inner_text("#document .text").startswith(MARKUP)

    # The second tab has not heard of the first one's change when it makes its own.
    other = page.context.new_page()
    other.goto(page.url.partition("#")[0] + "#topic-1")
    other.keyboard.type("rLate")
    show(page, "topic-2")
    page.keyboard.type("rEarly\n")
    saved(page)
    other.keyboard.press("Enter")
    other.wait_for_selector("#message:has-text('another tab')")
    assert other.input_value("#new-name") == "Late" and "Late" not in saved(other).names
    other.keyboard.press("Enter")
    assert saved(other).names == [MARKUP, "Late", "Early"]
    page.wait_for_selector("#tree :text('Late')")

    show(page, "doubtful")
    first = page.inner_text("#doubtful cite a bdi")
    page.keyboard.press("Enter")
    assert saved(page).corrections.given and page.inner_text("#doubtful cite a bdi") != first
    page.keyboard.press("Control+z")
    assert not saved(page).corrections.given and page.inner_text("#doubtful cite a bdi") == first
    answers = {}
    for keys, name in (("late\n", "Late"), ("Brand new\n", "Brand new"), ("Brand\n", "Brand new")):
        answers[page.inner_text("#doubtful cite a bdi")] = name
        page.keyboard.type(keys)
    show(page, "coding")
    page.fill("#sample-size", "3")
    page.keyboard.press("Enter")
    page.wait_for_selector("#coding [role=option]")
    assert page.locator("#coding [aria-selected=true]").count() == 0
    page.keyboard.type("\nearly\n")
    second = page.inner_text("#coding .text")
    saved(page)
    assert page.evaluate("[window.ran ?? 0, document.scripts.length, document.images.length]") == [0, 1, 0]

    process.kill()
    page.wait_for_selector("#message:has-text('has stopped')")
    _, page = start("tickets.model", "tickets.csv")
    names = page.evaluate("Object.fromEntries(documents.map((item) => [item.id, topicOf(item)?.name]))")
    assert len(answers) == 3 and answers.items() <= names.items()
    show(page, "coding")
    page.wait_for_selector("#coding .place:has-text('1 of 3 done')")
    assert page.inner_text("#coding .text") == second
    page.keyboard.type("0\nlate\n")
    page.wait_for_selector("#accuracy table")
    assert saved(page).audits[-1].coded == 3 and page.locator("img").count() == 0
    assert pandas.read_csv("tickets.audit.csv").topic.tolist() == ["Early", MARKUP, "Late"]


def test_a_score_is_chosen_on_the_page_and_its_drivers_follow_edits(start, tickets):
    stars = (tickets["team"] != "shipping") * 3 + 1 + tickets.index % 2
    tickets.assign(**{MARKUP: stars}).to_csv("scored.csv", index=False)
    _, page = start("tickets.model", "scored.csv")
    show(page, "drivers")
    assert page.locator("[name=score] > option").count() == 2  # The others hold no scores, and come after it.
    page.select_option("[name=score]", "team")
    assert "does not hold scores" in page.inner_text("#scored .warn")
    page.select_option("[name=score]", MARKUP)
    assert f"is {stars.mean():.2f} over 240" in page.inner_text("#scored p.lead")
    page.click(".impacts .down a")
    page.wait_for_selector(".topic.current")
    page.click("[data-edit=drop]")
    saved(page)
    show(page, "drivers")
    assert f"over {(tickets['team'] != 'shipping').sum()} documents" in page.inner_text("#scored p.lead")
    page.click("#undo")
    page.wait_for_selector(".impacts .down")
    assert page.evaluate("window.ran") is None
