"""Opens a report in headless Chromium, at the widths of a laptop and a phone, and prints it.

SAFTOOL names the binary, and CHROMIUM the browser.
"""

import html
import json
import os
import re
import subprocess
from pathlib import Path
from typing import Any

import pytest

ROOT = Path(__file__).resolve().parents[2]
SAFTOOL = Path(os.environ.get("SAFTOOL", ROOT / "target/debug/saftool")).resolve()
TITLE = "<img src=x onerror=\"document.title='ran'\"><script>document.title='ran'</script>"
WIDTHS = (1280, 360)

# The report allows no script, so a page around it takes the measurements.
MEASURE = """<script>
onload = () => document.body.replaceChildren(JSON.stringify([...document.querySelectorAll("iframe")].map(frame => {
  const page = frame.contentDocument, root = page.documentElement;
  const plots = [...page.querySelectorAll("svg")].filter(plot => plot.getBoundingClientRect().width > 0);
  const labels = plots.flatMap(plot => [...plot.querySelectorAll("text")].map(label => label.getBoundingClientRect()));
  return {
    title: page.querySelector("h1").textContent,
    headings: [...page.querySelectorAll("h2")].map(heading => heading.textContent),
    verdict: page.querySelector(".value").textContent,
    verdictBottom: page.querySelector(".value").getBoundingClientRect().bottom,
    overflow: root.scrollWidth - root.clientWidth,
    plots: plots.length,
    smallestLabel: Math.min(...labels.map(box => box.height)),
    foreign: page.querySelectorAll("script, object, [src], [href]:not([href^='#'], [href='data:,'])").length,
    loaded: frame.contentWindow.performance.getEntriesByType("resource").length,
  };
})));
</script>"""


def chromium(folder: Path, *words: str) -> str:
    offline = ["--disable-background-networking", "--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND"]
    # Chromium does not start as root, as in a container, with its sandbox on.
    sandbox = ["--no-sandbox"] if os.geteuid() == 0 else []
    browser = [
        os.environ.get("CHROMIUM", "chromium"),
        "--headless",
        "--disable-gpu",
        f"--user-data-dir={folder}/profile",
    ]
    done = subprocess.run([*browser, *offline, *sandbox, *words], capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def report(tmp_path_factory: pytest.TempPathFactory) -> Path:
    path = tmp_path_factory.mktemp("report") / "report.html"
    question = ["report", "tests/models/cooling.alt", "--bound", "3600", "--title", TITLE]
    subprocess.run([SAFTOOL, *question, "-o", path], cwd=ROOT, check=True, timeout=120)
    return path


@pytest.fixture(scope="module")
def views(report: Path) -> list[dict[str, Any]]:
    frames = "".join(f'<iframe src="{report.name}" width="{width}" height="640"></iframe>' for width in WIDTHS)
    page = report.with_name("frames.html")
    page.write_text(f"<!DOCTYPE html><head>{MEASURE}</head><body>{frames}</body>")
    dump = chromium(report.parent, "--allow-file-access-from-files", "--dump-dom", page.as_uri())
    found: list[dict[str, Any]] = json.loads(html.unescape(dump.split("<body>")[-1].split("</body>")[0]))
    assert len(found) == len(WIDTHS)
    return found


def test_the_verdict_is_on_the_first_screen(views: list[dict[str, Any]]) -> None:
    for view in views:
        assert (view["headings"][0], view["verdict"]) == ("1 Verdict", "0.1911")
        assert view["verdictBottom"] < 640


def test_it_fits_the_width_with_one_legible_plot(views: list[dict[str, Any]]) -> None:
    for view in views:
        assert (view["overflow"], view["plots"]) == (0, 1)
        assert view["smallestLabel"] >= 11


def test_text_stays_text_and_nothing_is_loaded(views: list[dict[str, Any]]) -> None:
    for view in views:
        assert (view["title"], view["foreign"], view["loaded"]) == (TITLE, 0, 0)


def test_it_prints_on_a_few_pages(report: Path) -> None:
    printed = report.with_suffix(".pdf")
    chromium(report.parent, f"--print-to-pdf={printed}", "--no-pdf-header-footer", report.as_uri())
    assert 2 <= len(re.findall(rb"/Type\s*/Page\b", printed.read_bytes())) <= 6
