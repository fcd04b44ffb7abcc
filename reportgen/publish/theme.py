"""The theme: the templates and style sheets, in templates/theme, that give the HTML, PDF and Word files their look."""

from __future__ import annotations

from functools import cache

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from reportgen.files import TEMPLATES

THEME_FOLDER = TEMPLATES / "theme"


def theme_template(name: str) -> Template:
    """Load one of the theme's templates, which escapes whatever it prints."""
    return _environment().get_template(name)


@cache
def _environment() -> Environment:
    return Environment(
        loader=FileSystemLoader(THEME_FOLDER),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
