"""The nodes of the graph: one name in one case, what it came to, and the nodes that its formula names."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import Estimator
from reportgen.engine.formula.syntax import Expression, Index, Name, children, key_text
from reportgen.engine.tables import FinishingSteps
from reportgen.faults import InputError, Place, listed
from reportgen.scenario.model import Scenario, ValueEntry

Disclosed = Literal["whole", "redacted", "released", "withheld"]
"""How a node stands with the audience of a build.

- ``whole``: nothing of it or of its working is kept back.
- ``redacted``: it is what is left of a table once some rows, cells or extras are taken out. One that is only
  worked out again from such a table, or from a released value, may have lost nothing, and then has ``public_steps``.
- ``released``: it rests on something that is kept back, and is published because its author says so.
- ``withheld``: it holds nothing but a value's unit.
"""


class NodeId(NamedTuple):
    """Identifies a node: an entry's name, and a case."""

    name: str
    case: str


@dataclass(frozen=True, eq=False)
class Node:
    """What one name came to in one case, and how."""

    content: Quantity | Table
    place: Place
    inputs: tuple[NodeId, ...] = ()
    formula: Expression | None = None
    estimator: Estimator | None = None
    varies: bool = False
    """Whether it could be different in another case."""
    reaches_behind: bool = False
    """Whether it was made by evaluating its inputs again, and so tells something of what stands behind them."""
    disclosed: Disclosed = "whole"
    hides_years: bool = False
    """Whether it is withheld, and is a value by year. That follows from how it is stated, and not from its figures."""
    public_steps: FinishingSteps | None = None
    """Of a table that was worked out again for an audience and has lost nothing, its steps from what they have."""


class UnstatedInputError(InputError):
    """A method's result has inputs that were not stated. It is a fault only for whoever asks for that result."""

    def __init__(self, name: str, inputs: Iterable[str]) -> None:
        self.inputs = tuple(dict.fromkeys(inputs))
        if self.inputs == (name,):
            cause = f"{name} has no value"
        else:
            cause = f"{name} needs {listed(self.inputs)}, which the scenario does not state"
        super().__init__(cause, f"Add {listed(self.inputs)} under assumptions.")


def nodes_named_in(expression: Expression, scenario: Scenario, case: str) -> Iterator[NodeId]:
    """Yield the nodes that a formula names, without evaluating it. Names and cases that do not exist are passed over.

    In the case ``low``, ``beta * premium["high"]`` names ``beta`` in ``low`` and ``premium`` in ``high``.
    """
    match expression:
        case Index(Name(name), subscript) if isinstance(scenario.entries.get(name), ValueEntry):
            picked_case = key_text(subscript)
            if picked_case is not None and picked_case in scenario.cases:
                yield NodeId(name, picked_case)
            elif scenario.years:
                yield NodeId(name, case)
                yield from nodes_named_in(subscript, scenario, case)
        case Name(name) if name in scenario.entries:
            yield NodeId(name, case)
        case _:
            for child in children(expression):
                yield from nodes_named_in(child, scenario, case)
