"""Time a build of the book from cold, and again after an edit to the code of its slowest chapter.

It works on a copy of the project. The peer of a rebuild is the time that the chapter's own cells
take to run, which no build can save.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parents[1]
NOT_SOURCE = shutil.ignore_patterns(".*", "_build", "node_modules", "__pycache__")


def build(book: Path) -> tuple[float, dict[str, float]]:
    """The seconds that a build takes, and those spent on running each chapter."""
    started = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "tools/build.py"],
        cwd=book,
        env=os.environ | {"PYTHONPATH": str(book / "lib")},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise SystemExit(done.stdout + done.stderr)
    runs = re.findall(r"executed (\S+) in ([\d.]+) s", done.stdout)
    return time.perf_counter() - started, {name: float(seconds) for name, seconds in runs}


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        book = shutil.copytree(ROOT, Path(folder, "book"), ignore=NOT_SOURCE)
        cold, runs = build(book)
        slowest = max(runs, key=lambda name: runs[name])
        source = book / f"{slowest}.md"
        text = source.read_text(encoding="utf-8")
        source.write_text(text.replace("import mathbio", "import  mathbio", 1), encoding="utf-8")
        again, runs = build(book)
    print(f"From cold: {cold:.0f} s, against a target of 300")
    print(f"After an edit to {slowest}: {again:.1f} s, against a target of 20")
    print(f"That is {again / runs[slowest]:.1f} times the {runs[slowest]} s of running its cells")


if __name__ == "__main__":
    main()
