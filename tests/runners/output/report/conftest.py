import pytest

from planfront.runners.output.report.page import report_bytes


@pytest.fixture
def opened(browser, tmp_path):
    """Opens an answer's report from a file. Any console error or request fails the test."""
    faults, pages = [], []

    def open_report(answer, width=1280):
        path = tmp_path / f"report-{len(pages)}.html"
        path.write_bytes(report_bytes(answer))
        page = browser.new_page(viewport={"width": width, "height": 900}, offline=True)
        pages.append(page)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", lambda request: request.url != path.as_uri() and faults.append(request.url))
        page.goto(path.as_uri())
        page.wait_for_selector("#loading", state="hidden")
        return page

    yield open_report
    for page in pages:
        page.close()
    assert faults == []
