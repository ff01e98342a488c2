"""From a click to the screen, with 1,000 sites and with 300 over layers: python -m benchmarks.interface

It drives the real server in Chromium without internet. The clock runs in the browser, from the press of the
mouse button to the second frame after the map has received what it should show.
"""

import argparse
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Page, expect, sync_playwright

import engine
from benchmarks.paths import city
from benchmarks.synthetic import synthetic_study
from engine.legs.build import build_legs
from engine.study.editing import row_data
from engine.study.schema import SITE_TABLES
from sample_data.positions import offset
from tests.browser.driving import PATIENCE_MS, click_map, click_site, find_chromium, go_to, map_frame, settle
from tests.browser.server import Server

TARGET_S = 1.0
FACILITIES = 4
# Runs in the map's frame. Layers are replaced as a whole, so a new site list means a new map.
STOPWATCH = """() => {
  const addSites = planner.addSites;
  const start = () => Object.assign(window, {pressed: Date.now(), shown: null});
  for (const target of [window, window.parent]) target.addEventListener("pointerdown", start, true);
  planner.addSites = (...data) => {
    addSites(...data);
    requestAnimationFrame(() => requestAnimationFrame(() => window.shown ??= Date.now()));
  };
}"""


def large_study(site_count: int) -> engine.Study:
    """On the globe and with computed risk, as a planner's own study is."""
    dcs = max(3, site_count // 33)
    planar = synthetic_study(site_count - dcs - FACILITIES, dcs)
    tables = {
        table: [
            row_data(site) | {"x_km": None, "y_km": None} | offset((47.0, 2.0), *site.position)
            for site in getattr(planar, table)
        ]
        for table in SITE_TABLES
    }
    return planar.replace(coordinates="geographic", leg_risk=None, **tables)


def timed_s(page: Page, click: Callable[[int], None], clicks: int) -> list[float]:
    frame, seconds = map_frame(page), []
    frame.evaluate(STOPWATCH)
    for number in range(clicks):
        settle(page)
        click(number)
        seconds.append(frame.wait_for_function("window.shown && (shown - pressed) / 1000").json_value())
    return seconds


def placing_sites(page: Page, clicks: int) -> list[float]:
    page.locator("button", has_text="Demand point").first.click()
    # In the margin beside the sites, where no click can land on one.
    return timed_s(page, lambda number: click_map(page, 0.97, 0.15 + 0.7 * number / clicks), clicks)


def selecting_plans(page: Page, clicks: int) -> list[float]:
    go_to(page, "Explore")
    cards = page.locator(".st-key-shortlist button:visible")
    cards.last.click()
    settle(page)
    return timed_s(page, lambda number: (cards.last if number % 2 else cards.first).click(), clicks)


def moving_sites(page: Page, study: engine.Study, clicks: int) -> tuple[list[float], list[float]]:
    """Until the map shows the move, and then from asking for the paths until the page has them."""
    moves, paths = [], []
    for number in range(clicks):
        click_site(page, study.demand_points[number].id)
        page.get_by_role("button", name="Move").click()
        moves += timed_s(page, lambda _, share=number / clicks: click_map(page, 0.45, 0.3 + 0.4 * share), 1)
        go_to(page, "Population and airspace")
        started = time.perf_counter()
        page.locator("button", has_text="Paths").first.click()
        page.wait_for_function("document.body.innerText.includes('Paths are ready')", polling=20)
        paths.append(time.perf_counter() - started)
        go_to(page, "Network")
    return moves, paths


@contextmanager
def network_page(study: engine.Study, result: engine.Result | None = None) -> Iterator[Page]:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        server = Server(Path(folder))
        study_id = server.workspace.create_study(study)
        if result:
            server.workspace.add_run(study_id, result)
        server.start()
        try:
            browser = playwright.chromium.launch(executable_path=find_chromium(playwright))
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.set_default_timeout(PATIENCE_MS)
            page.route(lambda url: not url.startswith(server.url), lambda route: route.abort())
            page.goto(f"{server.url}/network?study={study_id}")
            map_frame(page)
            expect(page.get_by_text("Preparing the optimizer")).to_have_count(0, timeout=PATIENCE_MS)
            yield page
            page.unroute_all(behavior="ignoreErrors")
        finally:
            server.kill()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sites", type=int, default=1000, help="without layers; 0 leaves that out")
    parser.add_argument("--layered-sites", type=int, default=300, help="0 leaves that out")
    parser.add_argument("--clicks", type=int, default=10)
    parser.add_argument("--seconds", type=float, default=30, help="of the search that makes the plans")
    options, rows = parser.parse_args(), {}
    if options.sites:
        study = large_study(options.sites)
        result = engine.solve(study, seconds=options.seconds)
        if len(result.plans) < 2:
            parser.error("the search found fewer than two plans to choose between; give it more --seconds")
        with network_page(study, result) as page:
            rows[f"Placing a site among {options.sites:,}"] = placing_sites(page, options.clicks)
            rows[f"Selecting one of {len(result.plans)} plans"] = selecting_plans(page, options.clicks)
    if options.layered_sites:
        study = city(options.layered_sites)
        build_legs(study)  # the server finds them in the disk cache
        with network_page(study) as page:
            moves, paths = moving_sites(page, study, options.clicks)
        rows |= {f"Moving one of {options.layered_sites:,} sites over layers": moves, "Then its paths": paths}

    print(f"| {options.clicks} clicks each | Median (s) | Slowest (s) | Target (s) |")
    print("|---|---|---|---|")
    for action, seconds in rows.items():
        print(f"| {action} | {statistics.median(seconds):.2f} | {max(seconds):.2f} | {TARGET_S:g} |")


if __name__ == "__main__":
    main()
