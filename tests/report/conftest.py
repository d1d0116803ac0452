import shutil
from dataclasses import replace

import pytest

import ruc


@pytest.fixture(scope="session")
def day(tmp_path_factory):
    """The five-bus day, compared and saved."""
    result = ruc.compare(ruc.read("five-bus"), ["cr", "line_profit"], workers=1)
    return result, result.save(tmp_path_factory.mktemp("report") / "day")


@pytest.fixture(scope="session")
def stressed(inputs):
    return ruc.run(ruc.read(inputs / "short_of_power.m"), workers=1)


@pytest.fixture(scope="session")
def uncongested():
    case = ruc.read("five-bus", hours=3)
    lines = tuple(replace(line, limit_mw=1e4) for line in case.lines)
    return ruc.run(replace(case, lines=lines), workers=1)


@pytest.fixture(scope="module")
def chromium():
    return (
        shutil.which("chromium")
        or shutil.which("chromium-browser")
        or pytest.skip("Chromium is not installed")
    )


@pytest.fixture(scope="module")
def browser(chromium):
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def visit(browser):
    """Opens a folder's report. The test fails if the page logs an error or asks for anything but itself."""
    pages, complaints = [], []

    def open_report(folder, width=1280):
        url = (folder / "report.html").as_uri()
        page = browser.new_page(viewport={"width": width, "height": 800}, offline=True)
        pages.append(page)
        page.on("pageerror", complaints.append)
        page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
        page.on("request", lambda request: request.url != url and complaints.append(request.url))
        page.goto(url)
        page.wait_for_selector("body.drawn")
        return page

    yield open_report
    for page in pages:
        page.close()
    assert complaints == []
