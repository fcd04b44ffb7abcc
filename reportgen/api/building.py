"""``build``."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from reportgen.api.product import Product, Progress, produced
from reportgen.api.request import DEFAULT_FORMATS, PathLike, Request, Settings, Source, formats_named
from reportgen.cache import Cache
from reportgen.faults import Fault, Faults, InputError
from reportgen.publish.folder import write_folder

if TYPE_CHECKING:
    from reportgen.api.plugins import Plugin

OUTPUT = Path("output")


@dataclass(frozen=True)
class Build:
    """What a build wrote. ``withheld`` and ``released`` are filled for a public one."""

    folder: Path
    files: tuple[Path, ...]
    warnings: tuple[Fault, ...] = ()
    withheld: tuple[str, ...] = ()
    released: tuple[str, ...] = ()


def build(
    scenario: PathLike,
    *,
    formats: str | Iterable[str] = DEFAULT_FORMATS,
    out: PathLike | None = None,
    only: str | None = None,
    against: PathLike | None = None,
    public: bool = False,
    cache: bool = True,
    set: Settings = None,
    allow: Iterable[PathLike] = (),
    plugins: Iterable[PathLike | Plugin] = (),
    progress: Progress = lambda _: None,
) -> Build:
    """Write a scenario's documents and manifest into ``out``: by default ``output/NAME``, or ``output/NAME-public``.

    A build that fails raises ``InputError`` and leaves the earlier files whole. The one exception is a system
    without Pango, where the other formats are written before the error is raised.
    """
    source = Source.of(scenario, set, allow, plugins)
    request = Request(source, formats_named(formats), only, Path(against).absolute() if against else None, public)
    product = produced(request, Cache.for_user() if cache else Cache(None), progress)
    return written(product, Path(out) if out else OUTPUT / folder_name(product.name, public))


def folder_name(name: str, public: bool) -> str:
    return f"{name}-public" if public else name


def written(product: Product, folder: Path) -> Build:
    faults = Faults()
    faults.extend(product.warnings)
    files = write_folder(folder, product.files, product.record, faults) if product.files else []
    if product.shortfalls:
        raise InputError.of((*product.shortfalls, *faults.warnings))
    withheld, released = (tuple(product.record.get(key, ())) for key in ("withheld", "released"))
    return Build(folder, tuple(files), faults.warnings, withheld, released)
