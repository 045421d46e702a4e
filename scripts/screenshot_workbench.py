"""Draw docs/images/workbench.png, on the tutorial's model-written tickets. Needs Chromium on PATH.

python scripts/screenshot_workbench.py
"""

import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import tutorial_data
from benchmarks.workbench import serving
from PIL import Image
from playwright.sync_api import Page, sync_playwright
from screenshot_report import CHROMIUM, launch

IMAGE = Path(__file__).parents[1] / "docs" / "images" / "workbench.png"


def photograph(page: Page) -> None:
    """Fit, search, and tick some of what is found."""
    page.fill("#count", "8")
    page.click("text=Find the topics >> nth=-1")
    page.fill("#search", "refund")
    page.wait_for_selector("#results[aria-busy=false]")
    for row in (0, 2):
        page.locator("#list li input").nth(row).check()
    page.evaluate("tell('')")
    page.screenshot(path=IMAGE)
    Image.open(IMAGE).convert("RGB").quantize(192, Image.Quantize.FASTOCTREE).save(IMAGE, optimize=True)


def main() -> None:
    if CHROMIUM is None:
        sys.exit("Chromium is not on PATH. Install it, for example with: apt-get install chromium")
    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        with chdir(folder):
            tutorial_data.main()
        with serving("tickets.csv", folder=Path(folder)) as address:
            page = launch(playwright).new_page(viewport={"width": 1280, "height": 720})
            page.goto(address)
            photograph(page)
    print(f"Wrote {IMAGE}")


if __name__ == "__main__":
    main()
