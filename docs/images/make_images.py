"""Make the manual's two pictures from datasets/market. `make images` sets up what it needs."""

import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import sync_playwright

IMAGES = Path(__file__).resolve().parent
MARKET = IMAGES.parents[1] / "datasets" / "market"
GRAPH = "market-136"
WIDTH = 1040
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


def stabcore(folder: Path, *words: str | Path) -> None:
    subprocess.run([sys.executable, "-m", "pipeline", *words], cwd=folder, check=True)


def photograph(report: Path, image: Path) -> None:
    """From the verdict down to the first row of charts."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        sys.exit("Chromium is not on PATH. Install it, for example with: apt-get install chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        page = browser.new_page(viewport={"width": WIDTH, "height": 800})
        page.goto(report.as_uri())
        bottom = page.eval_on_selector("#chart-size", "e => e.getBoundingClientRect().bottom")
        clip = {"x": 0, "y": 0, "width": WIDTH, "height": bottom + 13}
        page.screenshot(path=image, full_page=True, clip=clip)


def main() -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        stabcore(folder, "run", MARKET, "-o", "out/market")
        stabcore(folder, "audit", "out/market", "--report", "report.html")
        stabcore(folder, "show", "out/market", GRAPH, "--plot", "drawing.png")
        photograph(folder / "report.html", folder / "report.png")
        for picture in ("drawing.png", "report.png"):
            # A palette keeps the committed files small.
            colours = Image.open(folder / picture).convert("RGB")
            colours.quantize(256, Image.Quantize.MAXCOVERAGE).save(IMAGES / picture, optimize=True)


if __name__ == "__main__":
    main()
