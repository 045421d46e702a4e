"""Draw docs/images/report.png: the first screen of the demo's report. Needs Chromium on PATH.

python scripts/screenshot_report.py
"""

import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

IMAGE = Path(__file__).parents[1] / "docs" / "images" / "report.png"
OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
WIDTH = 1180


def write_demo_report(folder: Path) -> Path:
    for command in ("demo -o news.model --corpus news.txt", "report news.model news.txt -o report.html"):
        arguments = [sys.executable, "-m", "puretopics", *command.split()]
        subprocess.run(arguments, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return folder / "report.html"


def photograph(report: Path, chromium: str) -> None:
    """Down to the end of the check, which leaves the articles' text out."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=OFFLINE)
        page = browser.new_page(viewport={"width": WIDTH, "height": 1400}, device_scale_factor=1.5)
        page.goto(report.as_uri())
        bottom = page.locator("#check").evaluate("section => section.getBoundingClientRect().bottom")
        page.screenshot(path=IMAGE, clip={"x": 0, "y": 0, "width": WIDTH, "height": bottom + 20})
        browser.close()


def main() -> None:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if chromium is None:
        sys.exit("Chromium is not on PATH. Install it, for example with: apt-get install chromium")
    with TemporaryDirectory() as folder:
        photograph(write_demo_report(Path(folder)), chromium)
    print(f"Wrote {IMAGE}")


if __name__ == "__main__":
    main()
