"""The results that one audience may see, and the account of what was kept from it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from reportgen.data.table import Table
from reportgen.engine.annexes import annex_word, assumption_name, company_name
from reportgen.engine.disclosure.checks import check_markings, check_no_marks_in_text, warn_of_rivals_rows
from reportgen.engine.disclosure.discloser import Discloser
from reportgen.engine.disclosure.markings import Markings, find_markings
from reportgen.engine.disclosure.masks import TableMask
from reportgen.engine.disclosure.parts import EXTRAS, parts_kept_back, table_of_part
from reportgen.engine.disclosure.reasons import reasons_for_withholding
from reportgen.engine.disclosure.risks import warn_of_unknown_names
from reportgen.engine.disclosure.scrub import scrub_scenario, without_line
from reportgen.engine.disclosure.working_back import warn_of_working_back
from reportgen.engine.nodes import NodeId
from reportgen.engine.results import Results
from reportgen.engine.toolkit import Toolkit
from reportgen.faults import Faults, Place
from reportgen.scenario.model import Scenario


@dataclass(frozen=True)
class Disclosure:
    """What a build keeps from its audience, and what it would keep but for the author's word."""

    company: str | None = None
    """The word that names the company's annex, if the audience is one company and not the public."""
    withheld: tuple[str, ...] = ()
    """The names that are withheld, in one case or more."""
    released: tuple[str, ...] = ()
    withheld_parts: tuple[str, ...] = ()
    """What is kept back of the tables that are published, such as ``bonds.Coupon`` or ``bonds (some rows)``."""
    summary: tuple[str, ...] = ()
    """All that is kept back, for the publisher: those parts, and the names, with the case if it is not every one."""
    markings: Markings = field(default_factory=Markings)
    """What an earlier edition must keep back too, if it is to be compared with this one."""
    reasons: tuple[str, ...] = ()
    """For the publisher, which secrets withhold what is not marked, and what would publish it."""
    accepted_risks: tuple[str, ...] = ()
    """For the publisher, each secret that can be worked back by a route that its author has accepted."""
    masks: Mapping[NodeId, TableMask] = field(default_factory=dict, compare=False)
    """Which rows and cells each table has lost, for the test of what a released estimate prints."""


def disclose(
    results: Results,
    faults: Faults,
    *,
    company: str | None = None,
    annex: str = "",
    companions: Iterable[Scenario] = (),
    later_markings: Markings | None = None,
) -> tuple[Results, Disclosure]:
    """Return the results for the public or for one company. Any marking that cannot be honoured is raised.

    ``annex`` is the word that names the annex that the results are for. ``companions`` are the scenarios of the
    documents that are published beside this one. ``later_markings`` are those of a later edition with which it is to
    be compared.
    """
    companions = list(companions)
    warn_of_unknown_names(results, companions, faults)
    markings = find_markings(results, companions)
    own_nodes = set(markings.nodes)
    if later_markings:
        markings.add_from(later_markings, results)
    if not markings:
        check_no_marks_in_text(results.scenario.item, faults)
        warn_of_rivals_rows(results, company, faults)
        faults.stop_on_errors()
        return results, Disclosure(company)

    discloser = Discloser(results, markings, faults)
    own_markings = replace(
        markings, nodes={node_id: markings.nodes[node_id] for node_id in markings.nodes if node_id in own_nodes}
    )
    check_markings(discloser, own_markings, faults)
    warn_of_rivals_rows(Results(discloser.graph, results.names), company, faults)
    if company:
        discloser = Discloser(results, markings, faults, company=company, public=discloser)
    elif defaults := dict(_defaults_for_secret_cells(discloser, annex)):
        markings = replace(markings, nodes=markings.nodes | defaults)
        discloser = Discloser(results, markings, faults)
    warn_of_working_back(discloser, own_markings)
    shown = _results_without_secrets(discloser, markings)
    check_no_marks_in_text(shown.scenario.item, faults)
    faults.stop_on_errors()
    reasons = tuple(reasons_for_withholding(discloser, markings))
    account = _account_of(shown, markings, company)
    if compare := results.graph.toolkit.compare_with_related:
        shown.graph.toolkit.compare_with_related = partial(compare, disclosure=replace(account, markings=Markings()))
    return shown, replace(account, reasons=reasons, accepted_risks=discloser.risks.accepted(), masks=discloser.masks)


def _defaults_for_secret_cells(public: Discloser, annex: str) -> Iterator[tuple[NodeId, Place]]:
    """Yield each assumption that an annex takes from the scenario because its own cell, which is secret, is empty."""
    results = public.results
    annexes = results.scenario.keys.annexes
    if not annex or annexes is None:
        return
    table_id = NodeId(annexes.for_each, results.scenario.default_case)
    table = results.table_content(*table_id)
    is_own_row = np.array([annex_word(company_name(key)) == annex for key in table.keys.items()])
    mask = public.masks.get(table_id) or TableMask.clear(table)
    is_all_secret = public.graph.nodes[table_id].disclosed == "withheld"
    for heading, column in table.columns.items():
        name = assumption_name(heading)
        is_secret = mask.cells(heading) | is_all_secret
        if name in results.value_names and (is_own_row & is_secret & ~column.present).any():
            entry = results.entry(name)
            if entry.keys.confidential is not False:
                yield from ((NodeId(name, case), entry.place) for case in results.cases)


def _results_without_secrets(discloser: Discloser, markings: Markings) -> Results:
    """Move a discloser's nodes to a graph whose scenario, files read and cache hold no secret either."""
    working = discloser.graph
    scenario = scrub_scenario(working, markings)
    toolkit = Toolkit(working.toolkit.functions, working.toolkit.estimators)
    graph = working.empty_copy(scenario, toolkit)
    for node_id, node in working.nodes.items():
        graph.nodes[node_id] = replace(node, place=without_line(node.place))
    results = Results(graph, discloser.results.names)

    for entry, table in working.toolkit.tables_read.items():
        scrubbed_entry = scenario.entries[entry.name]
        if results.is_whole(entry.name) and isinstance(scrubbed_entry, type(entry)):
            toolkit.tables_read[scrubbed_entry] = table
    for node_id, table in working.toolkit.imported_tables.items():
        if node_id.name in results and results.is_whole(node_id.name):
            toolkit.imported_tables[node_id] = table
    return results


def _account_of(results: Results, markings: Markings, company: str | None) -> Disclosure:
    withheld = [name for name in results.names if name in results.withheld]
    released = []
    parts: dict[str, None] = {}
    for name in results.names:
        if name in results.withheld:
            continue
        if any(results.disclosed(name, case) == "released" for case in results.cases):
            released.append(name)
        for case in results.cases:
            content = results.node(name, case).content
            if isinstance(content, Table):
                parts.update(dict.fromkeys(parts_kept_back(name, content)))

    published = {*released, *(name for name, _ in markings.imported)}
    summary = [
        part for part in parts if not (part.endswith(EXTRAS) and table_of_part(part, results.names) in published)
    ]
    nodes = {}
    for name in withheld:
        cases = [case for case in results.cases if results.is_withheld(name, case)]
        nodes.update({NodeId(name, case): results.scenario.entries[name].place for case in cases})
        if len(cases) == len(results.cases):
            summary.append(name)
        else:
            summary += [f"{name}.{case}" for case in cases]
    return Disclosure(
        company=company,
        withheld=tuple(withheld),
        released=tuple(released),
        withheld_parts=tuple(parts),
        summary=tuple(sorted(summary)),
        markings=replace(markings, nodes=markings.nodes | nodes),
    )
