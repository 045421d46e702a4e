"""Draw docs/images/report.png: the first screen of the demo's report. Needs Chromium on PATH.

python scripts/screenshot_report.py
"""

import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import Browser, Playwright, sync_playwright

IMAGE = Path(__file__).parents[1] / "docs" / "images" / "report.png"
OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
WIDTH = 1180


def launch(playwright: Playwright) -> Browser:
    """The report's tests start their browser here too."""
    return playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)


def write_demo_report(folder: Path) -> Path:
    for command in (
        "demo -o news.model --corpus news.txt",
        "report news.model news.txt --title 'Australian news' --documents all",
    ):
        arguments = [sys.executable, "-m", "puretopics", *shlex.split(command)]
        subprocess.run(arguments, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return folder / "report.html"


def photograph(report: Path) -> None:
    """Down to the end of the map, which leaves the articles' text out."""
    with sync_playwright() as playwright:
        browser = launch(playwright)
        page = browser.new_page(viewport={"width": WIDTH, "height": 1400})
        page.goto(report.as_uri())
        bottom = page.locator("#map").evaluate("section => section.getBoundingClientRect().bottom")
        page.screenshot(path=IMAGE, clip={"x": 0, "y": 0, "width": WIDTH, "height": bottom + 10})
        browser.close()
    Image.open(IMAGE).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE).save(IMAGE, optimize=True)


def main() -> None:
    if CHROMIUM is None:
        sys.exit("Chromium is not on PATH. Install it, for example with: apt-get install chromium")
    with TemporaryDirectory() as folder:
        photograph(write_demo_report(Path(folder)))
    print(f"Wrote {IMAGE}")


if __name__ == "__main__":
    main()
