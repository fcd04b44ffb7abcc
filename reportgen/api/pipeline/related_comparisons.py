"""Compares a document with a related one, as ``diff`` would, for the bridges that its template prints.

The other document's secrets are used only by the whole version of a document that is itself confidential. Any other
is compared with the other's public version, so its bridge is worked from two records that hold no secret.
"""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from reportgen.api.pipeline.related_builds import public_version_of
from reportgen.api.pipeline.request import ScenarioSource
from reportgen.api.pipeline.sources import companions_of
from reportgen.engine.compare.comparison import Comparison, compare
from reportgen.engine.compare.edition import Edition
from reportgen.engine.disclosure.audience import Disclosure, disclose
from reportgen.engine.disclosure.markings import has_markings
from reportgen.engine.formula.errors import WithheldError
from reportgen.engine.results import Results
from reportgen.engine.toolkit import Toolkit
from reportgen.faults import Faults, InputError
from reportgen.publish.manifest.read import read_version, restore_version
from reportgen.publish.manifest.write import build_record


def compare_documents(
    theirs: ScenarioSource,
    their_results: Results | None,
    ours: ScenarioSource,
    results: Results,
    disclosure: Disclosure | None,
    value: str,
    toolkit: Toolkit,
) -> Comparison:
    """Compare with a scenario or, if it has no results, a build. ``value`` is split as a headline result is."""
    may_hold_secrets = disclosure is None and has_markings(results.scenario)
    if their_results is None:
        old = _edition_of_build(theirs.path, whole=may_hold_secrets)
    elif may_hold_secrets or (disclosure is None and not has_markings(their_results.scenario)):
        old = _edition_of(their_results, None, theirs.path)
    else:
        old = redacted_edition(theirs, their_results, audience="", with_tables=False)
    if old is None:
        raise WithheldError(value)

    new = _edition_of(results, disclosure, ours.path).with_tables_of(results)
    if old.audience is not None and disclosure is None:
        new = replace(new, as_other_audience_sees=redacted_edition(ours, results, old.audience))
    new = replace(new, headline=tuple(dict.fromkeys([*new.headline, value])))
    return compare(old, new, toolkit)


def redacted_edition(
    source: ScenarioSource, results: Results, audience: str, *, with_tables: bool = True
) -> Edition | None:
    """Return a scenario's edition as a company or the public would see it, or ``None`` if its markings have faults."""
    try:
        companions = list(companions_of(source, results))
        shown, disclosure = disclose(
            results, Faults(), company=audience or None, annex=source.annex, companions=companions
        )
    except InputError:  # which is for its own public build to report
        return None
    edition = _edition_of(shown, disclosure, source.path)
    return edition.with_tables_of(shown) if with_tables else edition


def _edition_of(results: Results, disclosure: Disclosure | None, origin: Path) -> Edition:
    return restore_version(build_record(results, disclosure, document=None), origin).edition


def _edition_of_build(folder: Path, *, whole: bool) -> Edition | None:
    version = read_version(folder)
    chosen = version if whole else public_version_of(version, folder)
    return chosen.edition if chosen else None
