from pathlib import Path

import pytest

import reportgen

EXAMPLE = Path(__file__).parents[2] / "docs/plugin"
DOUBLING = "import reportgen\nplugin = reportgen.Plugin()\n@plugin.function()\ndef scaled(x):\n    return x * 2\n"


def test_the_documented_plugin_adds_a_function_an_estimator_and_a_chart(tmp_path):
    plugins = [EXAMPLE / "plugin.py"]
    mean = (0.040 / 8 + 0.044 / 4 + 0.041 / 2 + 0.046) / (1 / 8 + 1 / 4 + 1 / 2 + 1)
    assert reportgen.calc(EXAMPLE, plugins=plugins).value("annual_yield") == pytest.approx((1 + mean / 2) ** 2 - 1)
    page = reportgen.build(EXAMPLE, formats="html", out=tmp_path, plugins=plugins).files[0].read_text(encoding="utf-8")
    assert all(part in page for part in ("50% less weight", 'aria-label="Yields, drawn as steps."'))


def test_without_the_flag_no_plugin_loads():
    with pytest.raises(reportgen.InputError, match="no estimator decaying-average"):
        reportgen.calc(EXAMPLE)


def test_a_program_registers_its_own_and_may_shadow_a_built_in(calc):
    plugin = reportgen.Plugin()

    @plugin.function(unit="number")
    def sqrt(x):
        return x + 1

    assert calc("calculations: {y: sqrt(4)}", plugins=[plugin]).value("y") == 5


def test_a_change_to_a_plugin_always_shows(prose):
    for factor, expected in (("2", "11.30%"), ("3", "16.95%")):
        files = {"own.py": DOUBLING.replace("2", factor)}
        assert expected in prose("{{ scaled(wacc_vanilla) }}", files=files, plugins=["own.py"])


@pytest.mark.parametrize(("slip", "line"), [("x * nothing", 5), ("x *", 5)])
def test_a_plugins_failure_points_at_its_own_line(refusal, slip, line):
    message = refusal("calculations: {y: scaled(1)}", {"own.py": DOUBLING.replace("x * 2", slip)}, plugins=["own.py"])
    assert message.startswith(f"own.py:{line}: ")
