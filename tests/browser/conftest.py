import os
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.driving import PATIENCE_MS, find_chromium
from tests.browser.server import QuickServer, free_port

expect.set_options(timeout=PATIENCE_MS)

FLAGS = [
    # No internet. Playwright's own way of refusing requests would turn the cache off.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
    "--no-proxy-server",
    # Without a graphics card, only WebGL should go through the emulated one.
    "--disable-gpu-compositing",
    "--disable-gpu-rasterization",
    # A page lives for seconds: too short to gain from optimizing its scripts, or from saving memory.
    "--js-flags=--no-turbofan --no-maglev --no-enable-lazy-source-positions --no-flush-bytecode"
    " --no-memory-reducer --min-semi-space-size=32 --max-semi-space-size=64 --initial-old-space-size=512",
]
SCREEN = {"width": 1366, "height": 768}


@pytest.fixture(scope="session")
def usual_port():
    """The browser's cache goes by the address."""
    return free_port()


@pytest.fixture(scope="package")
def planners_browser(tmp_path_factory):
    """Its profile keeps Streamlit's scripts, compiled, and WebGL's shaders from test to test."""
    profile = tmp_path_factory.mktemp("chromium")
    with sync_playwright() as playwright:
        executable = find_chromium(playwright)
        if executable is None:
            reason = "No Chromium was found. Put one on PATH, or run: playwright install chromium"
            (pytest.fail if os.environ.get("RPAS_REQUIRE_BROWSER") == "1" else pytest.skip)(reason)
        context = playwright.chromium.launch_persistent_context(
            profile, executable_path=executable, args=FLAGS, viewport=SCREEN, reduced_motion="reduce"
        )
        yield context
        context.close()


@pytest.fixture
def watched(planners_browser):
    """Opens a page in a context. No script may fail there, and it may ask the internet only for tiles."""
    pages, errors, hosts = [], [], set()

    def opened(context):
        context.set_default_timeout(PATIENCE_MS)
        context.on("request", lambda request: hosts.add(urlsplit(request.url).hostname))
        context.on("weberror", lambda event: errors.append(event.error.stack or event.error.message))
        pages.append(context.new_page())
        return pages[-1]

    yield opened
    for page in pages:
        page.close()
    assert not errors
    assert hosts <= {"127.0.0.1", "localhost", None, "tile.openstreetmap.org"}


@pytest.fixture
def page(planners_browser, watched, usual_port):
    """The planner's page, with nothing of an earlier test but the cache."""
    opened = watched(planners_browser)
    planners_browser.clear_cookies()
    stored = {"origin": f"http://127.0.0.1:{usual_port}", "storageTypes": "local_storage,indexeddb"}
    session = planners_browser.new_cdp_session(opened)
    session.send("Storage.clearDataForOrigin", stored)
    session.detach()
    return opened


@pytest.fixture
def new_page(planners_browser, watched):
    """Pages that share nothing, as on separate devices."""
    contexts = []

    def opened(width=SCREEN["width"], height=SCREEN["height"], **options):
        viewport = {"width": width, "height": height}
        contexts.append(planners_browser.browser.new_context(viewport=viewport, **options))
        return watched(contexts[-1])

    yield opened
    for context in contexts:
        context.close()


@pytest.fixture
def start_server(planners_browser, tmp_path, usual_port):
    servers = []

    def started(*flags):
        servers.append(QuickServer(tmp_path / f"server{len(servers)}", flags, usual_port))
        servers[-1].start()
        return servers[-1]

    yield started
    for running in servers:
        running.kill()
    for running in servers:
        assert "A page failed" not in running.output(), running.output()
        assert "Uncaught app" not in running.output(), running.output()


@pytest.fixture
def server(start_server):
    return start_server()
