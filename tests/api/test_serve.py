import http.client
from pathlib import Path
from urllib.parse import urlsplit

import pytest

import reportgen

LONG = "The WACC is {{ wacc_vanilla }}.\n\n" + "Filler.\n\n" * 200


def test_a_browser_sees_a_saved_change_keeps_its_place_and_recovers_from_a_fault(report, browser):
    path = report(LONG)
    with reportgen.serve(path) as preview:
        page = browser.new_page()
        page.goto(preview.url)
        page.evaluate("scrollTo(0, 1500)")
        path.write_text("extends: base.yaml\nassumptions: {gearing: 60%}", encoding="utf-8")
        page.wait_for_selector("main >> text=5.80%")
        assert page.evaluate("document.fonts.ready.then(() => scrollY)") == 1500
        Path("report.md").write_text(LONG + '{% include "new.md" %}', encoding="utf-8")
        assert "no template new.md" in page.wait_for_selector("#preview-faults").inner_text()
        Path("new.md").write_text("Mended.", encoding="utf-8")
        page.wait_for_selector("main >> text=Mended.")
        assert page.locator("#preview-faults").count() == 0
        page.close()


@pytest.mark.parametrize(
    ("path", "host", "status"),
    [("/", None, 200), ("/scenario.yaml", None, 404), ("/../base.yaml", None, 404), ("/", "other.example:80", 403)],
)
def test_it_serves_the_preview_on_loopback_and_nothing_else(report, path, host, status):
    with reportgen.serve(report("{{ not_yet_defined }}")) as preview:
        address = urlsplit(preview.url)
        connection = http.client.HTTPConnection(address.hostname, address.port)
        connection.request("GET", path, headers={"Host": host} if host else {})
        assert (address.hostname, connection.getresponse().status) == ("127.0.0.1", status)
        connection.close()
