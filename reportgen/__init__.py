"""Cost-of-capital determinations from a scenario."""

from reportgen.api import calc
from reportgen.faults import InputError

__all__ = ["InputError", "calc"]
