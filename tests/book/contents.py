"""The pages that the table of contents holds."""

import sys
from pathlib import Path

from sphinx_external_toc.parsing import parse_toc_yaml

from tools.standard import NOT_CHAPTERS

ROOT = Path(__file__).resolve().parents[2]
PAGES = list(parse_toc_yaml(ROOT / "_toc.yml"))
CHAPTERS = [
    page for page in PAGES if page.startswith("chapters/") and Path(page).name not in NOT_CHAPTERS
]
BUILD = [sys.executable, str(ROOT / "tools" / "build.py")]


def source_of(page):
    return (ROOT / f"{page}.md").read_text(encoding="utf-8")
