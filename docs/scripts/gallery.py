"""Makes a project of docs/gallery.md's own scenario and lines. Its test and its pictures both use this."""

import re
from pathlib import Path

GALLERY = Path(__file__).resolve().parents[1] / "gallery.md"
OPENING = "A page for each exhibit follows."


def lines_by_picture():
    """Return each line of the gallery, under the path of the picture that follows it."""
    page = GALLERY.read_text(encoding="utf-8")
    pairs = re.findall(r"```jinja\n(.*)\n```\n\n!\[.*\]\((.*)\)", page)
    assert len(pairs) == page.count("```jinja"), "Each block of the gallery is one line, with a picture under it."
    return {GALLERY.parent / picture: line for line, picture in pairs}


def write_project(folder):
    """Write the scenario, and a template that has each line on a page of its own."""
    scenario, draft = re.findall(r"(?s)```yaml gallery(?:-draft)?\n(.*?)```", GALLERY.read_text(encoding="utf-8"))
    pages = [f"# Gallery\n\n{OPENING}", *lines_by_picture().values()]
    folder.mkdir()
    (folder / "scenario.yaml").write_text(scenario, encoding="utf-8")
    (folder / "draft.yaml").write_text(draft, encoding="utf-8")
    (folder / "report.md").write_text("\n\n\\newpage\n\n".join(pages), encoding="utf-8")
