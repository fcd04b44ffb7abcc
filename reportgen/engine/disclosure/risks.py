"""Warns of each route by which a secret can be worked back, unless its author has accepted that route by name."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from reportgen.faults import Faults, Place, listed
from reportgen.scenario.keys import ACCEPTANCE_KEY
from reportgen.scenario.model import Scenario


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
