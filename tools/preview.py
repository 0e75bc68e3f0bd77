"""Build one page, report what is wrong with it, and take screenshots to look at.

Run it as ``python tools/preview.py chapters/growth.md``.
"""

import argparse
import io
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))  # this file is run as a script, from any folder

from tools.build import hurry  # noqa: E402

hurry()

from tools.chromium import launch_chromium  # noqa: E402
from tools.one_page import build_page  # noqa: E402
from tools.pages import DESKTOP, PHONE, visit  # noqa: E402
from tools.standard import NOT_CHAPTERS, shortfalls  # noqa: E402

SLICE_HEIGHT = 1500
# Bars that stay on screen would lie across the figures.
HIDE_BARS = ".bd-header-article, .skip-link, #pst-back-to-top { visibility: hidden !important }"


def read_options() -> argparse.Namespace:
    """Read the command line."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("page", type=Path, help="a page's source, such as chapters/growth.md")
    parser.add_argument("--out", type=Path, help="the folder for screenshots")
    parser.add_argument("--dark", action="store_true", help="use the dark theme")
    parser.add_argument("--phone", action="store_true", help=f"make the window {PHONE} px wide")
    parser.add_argument("--folded", action="store_true", help="leave answers and solutions shut")
    parser.add_argument("--no-browser", action="store_true", help="only build: no screenshots")
    options = parser.parse_args()
    options.page = options.page.resolve()
    if not (options.page.is_file() and options.page.suffix == ".md"):
        parser.error(f"{options.page} is not a Markdown file")
    if not options.page.is_relative_to(ROOT / "chapters"):
        parser.error(f"the page must be in {ROOT / 'chapters'}")
    return options


def photograph(page: Page, folder: Path, prefix: str) -> None:
    """Save each figure, and the whole article in slices."""
    folder.mkdir(parents=True, exist_ok=True)
    for kind in ("figure", "page"):
        for old in folder.glob(f"{prefix}{kind}-[0-9][0-9]*.png"):
            old.unlink()
    page.add_style_tag(content=HIDE_BARS)
    pictures = page.locator("article .cell_output:has(.mb-explorer, img)").filter(visible=True)
    for number, picture in enumerate(pictures.all(), start=1):
        label = picture.evaluate("output => output.querySelector('figure[id]')?.id")
        name = f"{prefix}figure-{number:02}" + (f"-{label}" if label else "")
        picture.screenshot(path=folder / f"{name}.png")
    whole = Image.open(io.BytesIO(page.locator("article").screenshot()))
    for number, top in enumerate(range(0, whole.height, SLICE_HEIGHT), start=1):
        piece = whole.crop((0, top, whole.width, min(top + SLICE_HEIGHT, whole.height)))
        piece.save(folder / f"{prefix}page-{number:02}.png", compress_level=1)
    names = sorted(p.name for k in ("figure", "page") for p in folder.glob(f"{prefix}{k}-*.png"))
    print(f"Screenshots in {folder}:", *names, sep="\n  ")


def inspect(built: Path, folder: Path, options: argparse.Namespace) -> list[str]:
    """Photograph the page in the browser, and return the faults seen there."""
    with sync_playwright() as playwright, launch_chromium(playwright) as browser:
        width = PHONE if options.phone else DESKTOP
        seen = visit(
            browser, built.as_uri(), width=width, scheme="dark" if options.dark else "light"
        )
        if not options.folded:
            seen.unfold()
        seen.page.wait_for_selector("[data-mb-busy]", state="detached")
        photograph(seen.page, folder, "dark-" * options.dark + "phone-" * options.phone)
        seen.resize(PHONE)
        return [
            *(f"console error: {error}" for error in seen.errors),
            *(f"outside request: {url}" for url in seen.outside_requests),
            *(f"mathematics: {fault}" for fault in seen.bad_mathematics()),
            *(f"too wide at {PHONE} px: {fault}" for fault in seen.too_wide()),
        ]


def main() -> int:
    """Preview the page, and return 1 if it has a fault."""
    options = read_options()
    topic = options.page.stem
    folder = ROOT / "_build" / "preview" / topic
    built, clean = build_page(options.page, folder)
    print(f"Built {built}")
    faults = [] if options.no_browser else inspect(built, options.out or folder, options)
    if topic not in NOT_CHAPTERS:
        faults += [f"chapter standard: {fault}" for fault in shortfalls(topic, built)]
    if not clean:
        faults.append("the build gave warnings: see above")
    print(*faults or ["No faults found."], sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
