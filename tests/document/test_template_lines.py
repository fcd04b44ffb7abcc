import inspect

from jinja2 import Environment

from reportgen.document.template.template_lines import TemplateLines

TEMPLATE = """{{ ask(1) }}
{% macro inner() %}
{{ ask(3) }}
{% endmacro %}
{% for _ in range(2) %}
{{ ask(6) }} {{ inner() }}
{% endfor %}
{% block last %}

{{ ask(10) }}{% endblock %}
{{ ask(11) }}"""


def test_a_running_template_is_traced_to_its_line_in_loops_macros_and_blocks():
    template = Environment().from_string(TEMPLATE)
    lines = TemplateLines(template)
    found = []

    def ask(typed_at):
        frame = next(outer.frame for outer in inspect.stack(0) if outer.filename == "<template>")
        found.append((typed_at, lines.line_of(frame.f_code, frame.f_lasti)))

    template.render(ask=ask)
    assert found == [(line, line) for line in (1, 6, 3, 6, 3, 10, 11)]
