"""The page is driven in headless Chromium and in a stock Firefox, each where it is on PATH."""

import shutil

import pytest

PROGRAMS = {"chromium": ("chromium", "chromium-browser"), "firefox": ("firefox", "firefox-esr")}
QUIET_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
]
RELOADING = {"browser.sessionhistory.max_total_viewers": 0}
"""Back then loads a page anew, as it does in Playwright's Chromium."""


@pytest.fixture(scope="module", params=PROGRAMS)
def launch(request):
    """Starts a browser. Playwright's event loop would disturb other tests, so it ends with the module."""
    program = next(filter(None, map(shutil.which, PROGRAMS[request.param])), None)
    if program is None:
        pytest.skip(f"there is no {request.param} on PATH")
    api = pytest.importorskip("playwright.sync_api")
    with api.sync_playwright() as playwright:

        def launch(**preferences):
            if request.param == "chromium":
                return playwright.chromium.launch(executable_path=program, args=QUIET_FLAGS)
            try:  # over WebDriver BiDi
                browser = playwright.firefox.launch(
                    channel="moz-firefox", executable_path=program, firefox_user_prefs=RELOADING | preferences
                )
                browser.new_page().close()
            except api.Error as error:
                pytest.skip(f"this Playwright cannot drive this Firefox: {error.message.splitlines()[0]}")
            return browser

        launch.name = request.param
        yield launch


@pytest.fixture(scope="module")
def browser(launch):
    browser = launch()
    yield browser
    browser.close()


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a result's report. No test passes with a console error, or a request for anything else."""
    path, troubles, pages = tmp_path / "report.html", [], []

    def visit(result, using=browser, **options):
        if not pages:
            page = using.new_page(**{"viewport": {"width": 1200, "height": 1000}, "offline": True} | options)
            page.on("console", lambda message: troubles.append(message.text))
            page.on("pageerror", lambda error: troubles.append(error.stack))
            page.on(
                "request", lambda asked: asked.url in (path.as_uri(), "data:,") or troubles.append(asked.url)
            )
            pages.append(page)
        result.report(path)
        pages[0].goto(path.as_uri())
        return pages[0]

    visit.troubles, visit.path = troubles, path
    yield visit
    for page in pages:
        page.close()
    assert troubles == []
