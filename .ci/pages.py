"""Opens the pages in Chromium and Firefox, checks their content and requests, and drives the map.

usage: pages.py KMHOST, in an empty folder. It leaves screenshots of the map there.
"""

import csv
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

import browser as chromium
import firefox
from browser import Tab

TOWN = Path(__file__).resolve().parents[1] / "examples/town"
HUB = "<script>document.title='ran'</script>"
NAME = '<b>&"</script>'
MAP = "#map svg"
PIN = ".plan:not(.off) .pin"
ITEM = ".legend:not([hidden]) li[tabindex]"


def check(browser: Tab, page: Path, texts: list[str], charts: int) -> None:
    browser.open(page)
    dom = browser.value("document.documentElement.outerHTML")
    assert not browser.faults(), f"{page}: {browser.faults()}"
    assert not re.search(r"<script|<title>ran|\s(src|href)=\"(?!data:)", dom), (
        f"{page} has live content"
    )
    assert dom.count("<svg") == charts, f"{page} has {dom.count('<svg')} charts"
    for text in texts:
        assert text in dom, f"{page} lacks {text!r}"


def drive(browser: Tab, name: str, width: int, *, is_phone: bool) -> None:
    def each(selector: str, field: str = "textContent") -> Any:
        return browser.value(f"[...document.querySelectorAll({selector!r})].map(e => e.{field})")

    def view() -> list[float]:
        return [float(part) for part in each(MAP, "getAttribute('viewBox')")[0].split()]

    def colours() -> int:
        return len(set(each(".streets path", "getAttribute('stroke')")))

    browser.open(Path("map.html"), width, is_phone=is_phone)
    each("#map", "scrollIntoView()")
    whole, bar, (x, y) = view(), each(".scale text"), browser.middle(MAP)
    assert each(".credit") == ["© OpenStreetMap contributors"]
    assert (len(each(PIN)), colours(), len(each(".mark"))) == (3, 3, 1)
    assert each(MAP, "getBoundingClientRect().height < innerHeight") == [True], "it is too tall"

    if is_phone:
        browser.touch([browser.middle(PIN)])
    else:
        browser.hover(browser.middle(PIN))
    assert each(".tip:not([hidden])")[0].startswith(NAME), "pointing tells no name"
    assert "Demand" in each(".tip")[0]
    assert each(".dim"), "no area stands out"
    assert not each("b"), "a name became markup"
    browser.screenshot(Path(f"map-{name}-{width}.png"))

    if is_phone:
        browser.touch(*([(x - apart, y), (x + apart, y)] for apart in (20, 50, 90)))
    else:
        top = browser.value("scrollY")
        browser.wheel((x, y), 40)
        browser.value("new Promise(done => setTimeout(done, 500))")
        assert view() == whole, "the map takes the wheel"
        assert browser.value("scrollY") > top, "the page does not scroll"
        each("#map", "scrollIntoView()")
        browser.wheel((x, y), -600, with_control=True)
    zoomed = view()
    assert zoomed[2] < whole[2] / 2, "it does not zoom"
    assert each(".scale text") != bar
    if is_phone:
        browser.touch([(x, y)], [(x - 30, y - 30)], [(x - 60, y - 60)])
    else:
        browser.drag((x, y), (x - 60, y - 60))
    moved = view()
    assert min(moved[0] - zoomed[0], moved[1] - zoomed[1]) > 0, "it does not pan"
    each(MAP, "focus()")
    browser.key("ArrowLeft")
    assert view()[0] < moved[0]
    browser.key("+")
    assert view()[2] < moved[2]
    browser.drag(browser.middle("[data-zoom='0']"))
    assert view() == whole

    each("#map select", "focus()")
    browser.key("ArrowUp", 38)
    assert (len(each(PIN)), colours()) == (2, 2), "k does not change"
    assert each(".legend:not([hidden])")[0].startswith("2 sites")
    each(PIN, "focus()")
    assert each(".tip:not([hidden])"), "focus tells no load"
    if is_phone:
        each(PIN, "blur()")
        each(ITEM, "scrollIntoView({block: 'center'})")
        browser.touch([browser.middle(ITEM)])
        assert each(".dim"), "the legend does not answer a tap"
    each("#map select", "focus()")
    for _ in range(2):
        browser.key("ArrowDown", 40)
    assert each(".legend:not([hidden])")[0].startswith("The change from today")
    each("#map", "scrollIntoView()")
    browser.screenshot(Path(f"change-{name}-{width}.png"))
    assert not any(each("table", "scrollWidth > innerWidth")), "a table is too wide"
    assert browser.value("document.documentElement.scrollWidth") <= width, "the page is too wide"
    assert not browser.faults(), browser.faults()


def main(kmhost: str) -> None:
    Path("star.txt").write_text("".join(f"{HUB}\tleaf {number}\n" for number in range(9)))
    with (TOWN / "schools.csv").open() as given, Path("sites.csv").open("w") as renamed:
        header, *rows = csv.reader(given)
        csv.writer(renamed).writerows([header, *([NAME + name, *rest] for name, *rest in rows)])
    today = '"' + (NAME + rows[0][0]).replace('"', '""') + '"'
    town = [f"{TOWN}/town.osm", f"--clients={TOWN}/homes.csv", f"--compare={today}"]
    for command, more in [
        ("run star.txt -k 1..3 --certify --report run.html", []),
        ("study star.txt --exact --out study", []),
        ("run --sites sites.csv -k 1..3 --report map.html", town),
    ]:
        subprocess.run([kmhost, *command.split(), *more], check=True, stdout=subprocess.DEVNULL)

    with firefox.tab() as browser:
        drive(browser, "firefox", 1200, is_phone=False)
        drive(browser, "firefox", 375, is_phone=True)
    with chromium.tab() as browser:
        texts = ["The best 3 centers", "&lt;script&gt;", "lower bound", "The spread curve"]
        check(browser, Path("run.html"), [*texts, "This is not a map", "kmhost run star.txt"], 9)
        tables = [f"Table {number}." for number in [1, *range(3, 11)]]
        check(browser, Path("study/report.html"), [*tables, "star.txt", "shared the cores"], 6)
        drive(browser, "chromium", 1200, is_phone=False)
        drive(browser, "chromium", 375, is_phone=True)

        # The check must notice a request, both with the pages' policy and without it.
        image = '<img src="http://page-check.invalid/x.png">'
        for control in [image, Path("run.html").read_text().replace("<body>", f"<body>{image}")]:
            Path("control.html").write_text(control)
            browser.open(Path("control.html"))
            assert browser.faults(), "a request went unnoticed"


if __name__ == "__main__":
    main(sys.argv[1])
