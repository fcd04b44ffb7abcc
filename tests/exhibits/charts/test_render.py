import io
import os
import pickle
import re
import subprocess
import sys
import warnings
from dataclasses import replace

import matplotlib
import numpy as np
import pytest
from PIL import Image

from reportgen.data.table import Quantity
from reportgen.exhibits.charts import CustomChart, make_chart, render
from reportgen.faults import InputError
from reportgen.notation import Notation
from reportgen.style import SERIF, Style

HOSTILE = ["$5 and $6", "<b>*R&D*", "_hidden", r"\frac{a}", "]]>&amp;"]
ELSEWHERE = """
import pickle, sys
from reportgen.exhibits.charts import render
from reportgen.notation import Notation
from reportgen.style import Style

charts = pickle.load(sys.stdin.buffer)
for chart in charts:
    chart.describe(Notation()), chart.data()
assert "matplotlib" not in sys.modules
images = [render(chart, Style()) for chart in charts] + [render(charts[0], Style(), "png")]
assert "matplotlib.pyplot" not in sys.modules
pickle.dump(images, sys.stdout.buffer)
"""


def test_another_process_draws_the_same_bytes(gallery):
    charts = [gallery[name] for name in ("daily", "stacked", "scatter", "draws", "range", "waterfall", "tornado")]
    environment = os.environ | {"PYTHONHASHSEED": "7"}
    run = subprocess.run(
        [sys.executable, "-c", ELSEWHERE], input=pickle.dumps(charts), capture_output=True, env=environment
    )
    assert run.returncode == 0, run.stderr.decode()
    assert pickle.loads(run.stdout) == [render(chart, Style()) for chart in charts] + [
        render(charts[0], Style(), "png")
    ]


def test_making_a_chart_does_not_import_matplotlib():
    script = "import runpy, sys; runpy.run_path(sys.argv[1]); sys.exit('matplotlib' in sys.modules)"
    gallery = __file__.replace("test_render", "conftest")
    assert subprocess.run([sys.executable, "-c", script, gallery]).returncode == 0


def test_the_svg_is_small_and_can_be_inlined(specimen, picture):
    drawn = picture(specimen)
    svg = drawn.svg.decode()
    assert drawn.width == pytest.approx(150 / 25.4 * 72, abs=0.01)
    assert re.findall(r'font-family="([^"]*)"', svg) == ["Heading"]
    assert re.findall(r"\w+://[^\"]*", svg) == ["http://www.w3.org/2000/svg"]
    assert not re.search(r"<\?xml|<style|style=|<metadata", svg)
    assert len(svg) < 60_000
    assert len(list(drawn.root.iter())) < 160


def test_ids_resolve_and_differ_between_charts():
    first, second = (
        render(CustomChart(lambda axes, end: axes.plot([1, end]), "A line.", (end,)), Style()) for end in (2, 3)
    )
    ids = set(re.findall(rb' id="([^"]+)"', first))
    assert ids == set(re.findall(rb'(?:href="|url\()#([^")]+)', first)) != set()
    assert ids.isdisjoint(re.findall(rb' id="([^"]+)"', second))


def test_the_users_matplotlib_settings_neither_matter_nor_change(gallery):
    for chart in (gallery["years"], gallery["custom"]):
        usual = render(chart, Style())
        with matplotlib.rc_context({"font.size": 20, "text.usetex": True, "savefig.bbox": "tight"}):
            before = dict(dict.items(matplotlib.rcParams))
            assert render(chart, Style()) == usual
            assert dict(dict.items(matplotlib.rcParams)) == before


@pytest.mark.parametrize("kind", ["line", "bar", "scatter", "range", "tornado"])
def test_text_stays_text(kind, table, picture):
    data = table(name=HOSTILE, low=np.linspace(0.01, 0.02, 5), high=np.linspace(0.03, 0.05, 5))
    assert set(HOSTILE) <= set(picture(make_chart(kind, data, **({"base": 0.025} if kind == "tornado" else {}))).texts)


def test_a_missing_glyph_or_a_control_character_raises_nothing(table, picture):
    chart = make_chart("bar", table(name=["東京電力", "Line\x0bbreak\x00"], rate=[0.01, 0.02]))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert {"東京電力", "Line break"} <= set(picture(chart).texts)
        render(chart, Style(), "png")


def test_numbers_and_dates_follow_the_locale(table, picture):
    days = np.array(["2024-01-01", "2024-12-01"], dtype="datetime64[D]")
    texts = picture(make_chart("line", table(date=days, rate=[-0.01, 0.01005])), "de_DE").texts
    assert {"−0,5\u00a0%", "1,01\u00a0%", "Juli 2024"} <= set(texts)


def test_the_palette_and_font_come_from_the_style(gallery):
    chart = gallery["years"]
    recoloured = render(chart, Style(palette=("#aa0000",)))
    assert b"#aa0000" in recoloured
    assert b"#12436d" not in recoloured
    assert render(chart, Style(heading_font=SERIF)) != render(chart, Style())


def test_a_png_is_as_wide_as_the_text_column(gallery):
    image = Image.open(io.BytesIO(render(gallery["build-up"], Style(), "png")))
    assert image.width / image.info["dpi"][0] * 25.4 == pytest.approx(150, abs=0.1)
    assert set(image.info) == {"dpi"}


def test_a_custom_chart_takes_the_house_style(gallery, picture):
    chart = gallery["custom"]
    drawn = picture(chart, "de_DE")
    assert chart.in_process
    assert not gallery["years"].in_process
    assert {"Allowed, $5 and $6", "4,5\u00a0%", "2020"} <= set(drawn.texts)
    assert drawn.shapes(stroke="#28a197")
    assert list(chart.data().columns) != []


def test_a_custom_chart_has_dates_and_logarithms_in_plain_figures(picture):
    days = np.array(["2024-01-01", "2024-07-01"], dtype="datetime64[D]")
    chart = CustomChart(lambda axes: axes.semilogy(days, [0.1, 10_000]), "Growth.")
    assert {"Mar 2024", "0.1", "10,000"} <= set(picture(chart).texts)


def test_a_custom_chart_needs_alt_text_and_its_failure_is_a_fault():
    def fan(axes, value):
        axes.plot([1, 2], [value.item()])

    chart = CustomChart(fan, lambda value: f"A fan about {value.item():g}.", (Quantity.of(3),))
    assert chart.describe(Notation()) == "A fan about 3."
    with pytest.raises(InputError, match="fan failed with ValueError"):
        render(chart, Style())
    with pytest.raises(InputError, match="no alt text"):
        replace(chart, alt=" ")
