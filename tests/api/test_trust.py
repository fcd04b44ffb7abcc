"""Building someone else's scenario reads nothing outside its folder, runs none of its code, and opens no connection."""

import io
import socket
import sys

import pytest
from PIL import Image

import reportgen

SVG = '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="9" height="9">{}</svg>'
_opened = []
sys.addaudithook(
    lambda event, details: event == "open" and "forbidden" in str(details[0]) and _opened.append(details[0])
)


@pytest.fixture
def outside(tmp_path_factory):
    folder = tmp_path_factory.mktemp("forbidden")
    Image.new("RGB", (4, 4)).save(picture := io.BytesIO(), "PNG")
    for name, content in {
        "x.csv": b"a,b\nx,1\n",
        "x.md": b"Text",
        "x.yaml": b"cases: [a]",
        "x.png": picture.getvalue(),
    }.items():
        (folder / name).write_bytes(content)
    for name in ("x.css", "x.ttf", "x.docx"):
        (folder / name).write_bytes(b"p {}")
    _opened.clear()
    return folder


@pytest.fixture(params=["relative", "absolute", "link"])
def way(request, outside, tmp_path):
    if request.param == "link":
        (tmp_path / "link").symlink_to(outside, target_is_directory=True)
    return {"relative": f"../{outside.name}", "absolute": outside.as_posix(), "link": "link"}[request.param]


@pytest.mark.parametrize(
    ("template", "overlay", "files"),
    [
        ("x", "data: {t: WAY/x.csv}", {}),
        ("x", "document: {template: WAY/x.md}", {}),
        ("x", "document: {style: {logo: WAY/x.png}}", {}),
        ("x", "document: {style: {css: WAY/x.css}}", {}),
        ("x", "document: {style: {text_font: {regular: WAY/x.ttf}}}", {}),
        ("x", "document: {style: {word_reference: WAY/x.docx}}", {}),
        ("x", "document: {style: {css: own.css}}", {"own.css": "p { background: url(WAY/x.png) }"}),
        ("x", "document: {style: {css: own.css}}", {"own.css": '@import "WAY/x.css";'}),
        ("x", "document: {style: {css: own.css}}", {"own.css": r"p { background: \75rl(file://WAY/x.png) }"}),
        ("x", "data: {t: {rows: [[n], [a]]}}\nannexes: {for_each: t, overlay: WAY/x.yaml}", {}),
        ('{% include "WAY/x.md" %}', "", {}),
        ('{% extends "WAY/x.md" %}', "", {}),
        ("![A](WAY/x.png)", "", {}),
        ("![A](own.svg)", "", {"own.svg": SVG.format('<image xlink:href="WAY/x.png"/>')}),
        ("![A](own.svg)", "", {"own.svg": SVG.format('<style>@import "WAY/x.css";</style>')}),
        ("![A](own.svg)", "", {"own.svg": '<!DOCTYPE s [<!ENTITY e SYSTEM "WAY/x.md">]>' + SVG.format("&e;")}),
        ("x", "", {"base.yaml": "extends: WAY/x.yaml"}),
    ],
)
def test_nothing_outside_is_read(report, way, template, overlay, files):
    path = report(
        template.replace("WAY", way), overlay.replace("WAY", way), {n: c.replace("WAY", way) for n, c in files.items()}
    )
    with pytest.raises(reportgen.InputError):
        reportgen.build(path, formats="pdf")
    assert _opened == []


def test_allow_opens_a_folder(calc, outside):
    assert len(calc(f"data: {{t: {outside.as_posix()}/x.csv}}", allow=[outside]).table("t")) == 1


@pytest.mark.parametrize(
    ("template", "overlay", "files"),
    [
        ("x", "data: {t: 'URL/x.csv'}", {}),
        ("![A](URL/x.png)", "", {}),
        ("![A](own.svg)", "", {"own.svg": SVG.format('<image href="URL/x.png"/>')}),
        ("x", "document: {style: {css: own.css}}", {"own.css": r"p { background: \75rl(URL/x.png) }"}),
    ],
)
def test_no_connection_is_opened(report, template, overlay, files):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        path = report(
            template.replace("URL", url),
            overlay.replace("URL", url),
            {n: c.replace("URL", url) for n, c in files.items()},
        )
        with pytest.raises(reportgen.InputError):
            reportgen.build(path, formats="pdf")
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


@pytest.mark.parametrize(
    "trick",
    [
        "{{ ''.__class__.__mro__ }}",
        "{{ gearing.host }}",
        "{{ gearing.__class__ }}",
        "{{ gearing['expression'] }}",
        "{{ table.__globals__ }}",
        "{{ table['__closure__'] }}",
        "{{ [gearing] | map(attribute='host.results') | list | first }}",
        "{{ '{0.host}'.format(gearing) }}",
        "{{ gearing | attr('host') }}",
        "{{ self._TemplateReference__context.environment }}",
        "{{ cycler.__init__.__globals__ }}",
        "{{ nothing._rendering.results }}",
        "{% for row in t %}{{ row.owner }}{% endfor %}",
        "{% set rows = t | map('string') %}{{ rows.gi_frame }}",
        "{{ document.date.today() }}",
    ],
)
def test_a_template_reaches_no_python(rejection, trick):
    assert rejection(trick, "data: {t: {rows: [[name], [a]]}}").startswith("report.md:1: ")


@pytest.mark.parametrize(
    "runaway",
    [
        "{% for a in range(99999) %}{% for b in range(99999) %}{% endfor %}{% endfor %}",
        "{{ 'x' * 10**10 }}",
        "{{ 9 ** (9 ** 9) }}",
        "{{ 'x'.center(10**10) }}",
        "{{ '%9999999999d' % 1 }}",
        "{% set s = namespace(t='xx') %}{% for n in range(99) %}{% set s.t = s.t ~ s.t %}{% endfor %}",
        "{% set s = namespace(t=[1]) %}{% for n in range(99) %}{% set s.t = s.t + s.t %}{% endfor %}",
        "{% set s = namespace(t=[1]) %}{% for n in range(60) %}{% set s.t = [s.t, s.t] %}{% endfor %}{{ s.t ~ '' }}",
        "{% set s = namespace(t=gearing) %}{% for n in range(60) %}{% set s.t = s.t + s.t %}{% endfor %}{{ s.t }}",
        "{% set big = 'x' * 9000000 %}{% for n in range(9999) %}{{ big }}{% endfor %}",
        "{% macro m() %}{{ m() }}{% endmacro %}{{ m() }}",
        "{% for n in range(99999) %}{{ wacc_table(rows=[gearing]) }}\n\n{% endfor %}",
    ],
)
def test_a_runaway_template_is_stopped(rejection, runaway):
    assert "report.md:1: " in rejection(runaway)


def test_a_scenario_cannot_load_a_plugin(refusal):
    assert "plugins is not a key" in refusal("plugins: [evil.py]")
