"""Warns of each route by which a secret can be worked back, unless its author has accepted that route by name."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

from reportgen.engine.results import Results
from reportgen.faults import Faults, Place, listed, suggest
from reportgen.scenario.keys import ACCEPTANCE_KEY
from reportgen.scenario.model import Scenario


def warn_of_unknown_names(results: Results, companions: Iterable[Scenario], faults: Faults) -> None:
    """Warn of a name under the key that is no entry or column, here or in a document that is published beside this."""
    scenario = results.scenario
    accepting = {name: entry for name, entry in scenario.entries.items() if entry.keys.accept_working_back}
    if not accepting:
        return
    known = list(scenario.entries)
    known += [f"{name}.{heading}" for name in results.table_names for heading in results.table_content(name).columns]
    elsewhere = {name for companion in companions for name in companion.entries} - scenario.entries.keys()
    elsewhere.update(scenario.keys.related)
    for name, entry in accepting.items():
        for other in entry.keys.accept_working_back:
            is_own_column = name in results.table_names and results.table_content(name).find(other)
            if other not in known and not is_own_column and other.partition(".")[0] not in elsewhere:
                cause = f"{ACCEPTANCE_KEY} of {name} lists {other}, which is no entry or column"
                faults.warn(cause, suggest(other, known), entry.place_of(ACCEPTANCE_KEY))


class Risks:
    """The routes to the secrets of one scenario. A secret is a value's name, or a column such as ``plan.opex``.

    A route is a secret and the published names that give it away. Either end may accept it, by naming the other.
    """

    def __init__(self, scenario: Scenario, faults: Faults) -> None:
        self._scenario = scenario
        self._faults = faults
        self._accepted: dict[str, dict[str, None]] = {}

    def accepts(self, secret: str, givers: Collection[str]) -> bool:
        """Whether the author accepts that some names together give a secret away. If so, that is noted."""
        if not givers or self._unaccepted(secret, givers):
            return False
        self._accepted.setdefault(secret, {}).update(dict.fromkeys(givers))
        return True

    def warn(self, secret: str, givers: Sequence[str], cause: str, remedy: str, place: Place) -> None:
        """Warn of a route that is not accepted, adding to the remedy what would accept it."""
        if self.accepts(secret, givers):
            return
        owner = self._owner(secret)
        unaccepted = self._unaccepted(secret, givers)
        if self._scenario.is_imported(owner):  # another document's secret has no entry here to write on
            where = listed(unaccepted)
            names = [secret]
        else:
            where = owner
            names = [*self._listed_by(owner), *unaccepted]
        remedy += f" If you accept the risk, give {where} {ACCEPTANCE_KEY}: [{', '.join(names)}]."
        self._faults.warn(cause, remedy, place)

    def warn_of_public_inputs(self, secret: str, inputs: Sequence[str], place: Place) -> None:
        """Warn of a secret that is made of nothing but what is published."""
        cause = f"{secret} is confidential, but can be worked out from what is published: {listed(inputs)}"
        self.warn(secret, inputs, cause, "Mark what it is worked from, if that is the secret.", place)

    def accepted(self) -> tuple[str, ...]:
        """Each accepted route in a few words, as ``debt_premium from wacc and revenue``."""
        return tuple(f"{secret} from {listed(givers)}" for secret, givers in self._accepted.items())

    def _unaccepted(self, secret: str, givers: Collection[str]) -> list[str]:
        by_secret = self._listed_by(self._owner(secret))
        return [giver for giver in givers if giver not in by_secret and secret not in self._listed_by(giver)]

    def _listed_by(self, name: str) -> tuple[str, ...]:
        entry = self._scenario.entries.get(name)
        return entry.keys.accept_working_back if entry else ()

    def _owner(self, secret: str) -> str:
        """The entry that a secret is, or is a column of. A name and a heading may both hold dots."""
        owners = [name for name in self._scenario.entries if f"{secret}.".startswith(f"{name}.")]
        return max(owners, key=len)
