"""Time how soon each chapter's first figure is live, from a local server with nothing cached.

Each page is loaded three times, and its middle time is kept. The peer is the same load's first
paint. Build the book first.
"""

import statistics
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1]))
from tools.chromium import launch_chromium

SITE = Path(__file__).parents[1] / "_build" / "html"
WATCH = """(function look() {
    if (document.querySelector(".mb-surface")?.mbAxes) window.liveAt = performance.now();
    else requestAnimationFrame(look);
})()"""
READ = "[window.liveAt, performance.getEntriesByType('paint').at(-1).startTime]"


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_: Any) -> None:
        pass


def load(browser: Browser, url: str) -> list[float]:
    """Milliseconds until the first figure is live, and until the first paint."""
    with browser.new_page() as page:
        page.add_init_script(WATCH)
        page.wait_for_timeout(500)  # until the last tab has closed, and this one has opened
        page.goto(url, wait_until="commit")
        page.wait_for_function("window.liveAt && performance.getEntriesByType('paint').length")
        return page.evaluate(READ)


def main() -> None:
    pages = [p for p in sorted(SITE.glob("chapters/*.html")) if b"data-spec" in p.read_bytes()]
    if not pages:
        raise SystemExit("Build the book first: make book")
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=str(SITE)))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    home = f"http://127.0.0.1:{server.server_port}/chapters"
    with sync_playwright() as playwright, launch_chromium(playwright) as browser:
        load(browser, f"{home}/{pages[0].name}")  # the browser itself is slow the first time
        times = {
            page.stem: sorted(load(browser, f"{home}/{page.name}") for _ in range(3))[1]
            for page in pages
        }
    live = statistics.median(live for live, _ in times.values())
    ratio = statistics.median(live / paint for live, paint in times.values())
    late = [f"{name} ({live:.0f})" for name, (live, _) in times.items() if live > 1000]
    print(f"Over {len(pages)} pages the first figure is live after a median of {live:.0f} ms,")
    print(f"{ratio:.1f} times the first paint. The slowest takes {max(times.values())[0]:.0f} ms.")
    print(f"Over the target of 1,000 ms: {', '.join(late) or 'none'}")


if __name__ == "__main__":
    main()
