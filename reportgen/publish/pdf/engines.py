"""Chooses which engine lays out a PDF. Neither is imported until it is needed."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from importlib.util import find_spec
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

from reportgen.faults import Faults, InputError, suggest
from reportgen.publish.pdf.weasyprint_import import NoPangoError, import_weasyprint

if TYPE_CHECKING:
    from reportgen.document.tree import Document
    from reportgen.publish.house_style import HouseStyle
    from reportgen.publish.pictures import Pictures

Engine: TypeAlias = Literal["weasyprint", "typst"]
PdfWriter: TypeAlias = Callable[["Document", "HouseStyle", "Pictures", Faults, Mapping[str, bytes]], bytes]

ENGINES: tuple[Engine, ...] = ("weasyprint", "typst")


class NoTypstError(InputError):
    """Typst is asked for, and is not installed. The other formats can still be written."""


class EngineChoice(NamedTuple):
    """The engine to use, and whether it stands in for the default."""

    engine: Engine
    is_fallback: bool = False


def parse_engine(name: str | None) -> Engine | None:
    """Return the engine that a caller names, if any. Refuse any other name."""
    if name is None:
        return None
    for engine in ENGINES:
        if engine == name.strip().lower():
            return engine
    raise InputError(f"{name!r} is not a PDF engine", suggest(name, ENGINES))


def choose_engine(stated: Engine | None) -> EngineChoice:
    """A stated engine is never swapped. Otherwise it is WeasyPrint, unless only Typst can be loaded."""
    if stated:
        return EngineChoice(stated)
    try:
        import_weasyprint()
    except NoPangoError:
        if find_spec("typst"):
            return EngineChoice("typst", is_fallback=True)
    return EngineChoice("weasyprint")


def fallback_notice() -> str:
    """Say in one line that Typst stood in for WeasyPrint, and why."""
    reason = "Pango could not be loaded"
    try:
        import_weasyprint()
    except NoPangoError as error:
        reason = error.reason
    return f"The PDF was made with Typst, since {reason}. To choose it, add --engine typst."


def pdf_writer(engine: Engine) -> PdfWriter:
    """Import the function that writes a PDF with an engine."""
    if engine == "weasyprint":
        from reportgen.publish.pdf import weasyprint_writer

        return weasyprint_writer.pdf_file
    if not find_spec("typst"):
        cause = "the PDF was not written, because Typst is not installed"
        raise NoTypstError(cause, "Run pip install typst, or build with --engine weasyprint.")
    from reportgen.publish.pdf.typst import writer

    return writer.pdf_file
