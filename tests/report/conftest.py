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
def tab(chromium):
    """One tab for all the tests of a file, since a new tab costs several times as much as a page in it."""
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium).new_page(offline=True)


@pytest.fixture
def visit(tab):
    """Opens a folder's report. The test fails if the page logs an error or asks for anything but itself."""
    urls, complaints = [], []
    listeners = {
        "pageerror": lambda error: complaints.append(error),
        "console": lambda message: message.type == "error" and complaints.append(message.text),
        "request": lambda request: request.url not in urls[-1:] and complaints.append(request.url),
    }

    def open_report(folder, width=1280):
        urls.append((folder / "report.html").as_uri())
        tab.set_viewport_size({"width": width, "height": 800})
        tab.goto(urls[-1])
        tab.wait_for_selector("body.drawn")
        return tab

    for event, listener in listeners.items():
        tab.on(event, listener)
    yield open_report
    tab.goto("about:blank")
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert complaints == []
