import os
import shutil

import pytest

# Chromium otherwise calls on Google's services at every start.
FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]
BROWSERS = {
    "chromium": ("chromium", "chromium-browser", "google-chrome"),
    "firefox": ("firefox-esr", "firefox"),
}
BROWSER = os.environ.get("RMNL_BROWSER", "chromium")


# Not for the whole session: Playwright keeps an event loop running in this thread.
@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    executable = next(filter(None, map(shutil.which, BROWSERS[BROWSER])), None)
    if executable is None:
        pytest.skip(f"there is no {BROWSER} on PATH")
    with playwright.sync_playwright() as driver:
        # A stock Firefox is driven through WebDriver BiDi, which this channel selects.
        options = {"channel": "moz-firefox"} if BROWSER == "firefox" else {"args": FLAGS}
        browser = getattr(driver, BROWSER).launch(executable_path=executable, **options)
        yield browser
        browser.close()


@pytest.fixture
def open_page(browser, tmp_path):
    """Open a hierarchy's page, and fail if it logs an error or asks for anything but itself."""
    context = browser.new_context(viewport={"width": 1280, "height": 800}, offline=True)
    context.set_default_timeout(20_000)
    path, problems = tmp_path / "tree.html", []

    def open_page(hierarchy, **options):
        hierarchy.write_html(path, **options)
        page = context.new_page()
        page.on("pageerror", lambda error: problems.append(error))
        page.on("console", lambda message: message.type == "error" and problems.append(message))
        page.on("request", lambda sent: sent.url != path.as_uri() and problems.append(sent.url))
        page.goto(path.as_uri())
        return page

    yield open_page
    context.close()
    assert not problems


@pytest.fixture
def new_axes():
    figure_module = pytest.importorskip("matplotlib.figure")
    return lambda size=(7, 7): figure_module.Figure(figsize=size).subplots()
