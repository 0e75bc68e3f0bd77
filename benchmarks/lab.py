"""Time the longest that the lab's page stands still, on models chosen to be hard.

Each is opened from a link, with twelve starts and every layer on. The pause is the longest gap
between two frames until all the work is done. The peer is an ordinary model opened in the same way.
"""

import sys
import tempfile
from pathlib import Path
from urllib.parse import quote

from playwright.sync_api import Page, sync_playwright

import mathbio as mb
from mathbio.explorer.page import document

sys.path.insert(0, str(Path(__file__).parents[1]))
from tools.chromium import launch_chromium

LAYERS = "flow_nullclines_separatrices_cycles_basins_past"
STARTS = "".join(f"&s.x={k / 4}&s.y=1" for k in range(1, 13))


def terms(pattern: str, count: int) -> str:
    return "+".join(pattern.format(k=k) for k in range(1, count + 1))


# Each has its equations, and the end of its span.
MODELS: dict[str, tuple[list[str], float]] = {
    "two competitors (the peer)": (["x'=x*(3-x-2*y)", "y'=y*(2-x-y)"], 20),
    "blow-up": (["x'=x^2", "y'=-y"], 20),
    "endless rotation": (["x'=y-2", "y'=2-x"], 1e9),
    "countless laps": (["x'=y-2", "y'=2-x"], 8e3),
    "stiff cycle": (["x'=1e6*(y-2-(x-2)^3+x-2)", "y'=2-x"], 1e3),
    "chatter": (["x'=1-2*step(x)", "y'=-y"], 20),
    "countless fixed points": (["x'=sin(300*y)", "y'=sin(300*x)"], 20),
    "a hundred centres": (["x'=sin(8*y)", "y'=sin(8*x)"], 1e3),
    "poles everywhere": (["x'=tan(40*x*y)", "y'=1/sin(50*x)"], 20),
    "fast forcing": (["x'=" + terms("sin(90{k}*t)", 40), "y'=-y"], 40),
    "forty waves": (["x'=" + terms("sin({k}*t)", 40), "y'=x-y"], 10),
    "countless switches": (["x'=step(sin(300*t))-x/4", "y'=x-y"], 40),
    "nested waves": (["x'=step(sin(9*sin(9*sin(9*sin(9*t)))))-x/4", "y'=x-y"], 4),
    "long formulas": (["x'=" + terms("sin({k}*y+x)", 70), "y'=" + terms("cos({k}*x-y)", 70)], 1e3),
    "costly powers": (["x'=" + terms("tanh(y^1.{k}-2)", 50), "y'=2-x"], 1e4),
    "one variable, many zeros": (["x'=sin(5000*x)"], 1e3),
    "twenty variables": (
        [f"u{k}'=(u{(k + 1) % 20}-u{(k - 2) % 20})*u{(k - 1) % 20}-u{k}+8" for k in range(20)],
        1e4,
    ),
}
LONGEST_PAUSE = """async link => {
    const frame = () => new Promise(requestAnimationFrame);
    let [longest, quiet] = [0, 0];
    await frame();
    let last = performance.now();
    const end = last + 5000;
    location.hash = link;
    while (quiet < 20 && last < end) {
        await frame();
        longest = Math.max(longest, performance.now() - last);
        last = performance.now();
        quiet = document.querySelector("[data-mb-busy]") ? 0 : quiet + 1;
    }
    return longest;
}"""


def link(equations: list[str], end: float) -> str:
    names = [equation.partition("'")[0] for equation in equations]
    fields = [f"eq={quote(text)}" for text in equations] + [f"b.{name}=0_4" for name in names]
    starts = {1: STARTS.replace("&s.y=1", ""), 2: STARTS}.get(len(names), "")
    return f"lab=1&{'&'.join(fields)}&t=0_{end:.0f}&show={LAYERS}{starts}"


def pause(page: Page, address: str, equations: list[str], end: float) -> float:
    page.goto(address)
    longest = page.evaluate(LONGEST_PAUSE, link(equations, end))
    if complaint := "".join(page.locator(".mb-mistake").all_inner_texts()):
        raise SystemExit(f"The lab did not open {equations}: {complaint}")
    return longest


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder, "lab.html")
        path.write_text(document(mb.lab()._fragment(b""), "Lab"), encoding="utf-8")
        with launch_chromium(playwright) as browser:
            page = browser.new_page(viewport={"width": 750, "height": 1200})
            peer = None
            for name, model in MODELS.items():
                longest = pause(page, path.as_uri(), *model)
                peer = peer or longest
                print(f"{name:28}{longest:7.0f} ms{longest / peer:6.1f} times the peer", flush=True)


if __name__ == "__main__":
    main()
