"""Puts the fixed phrases in which the author speaks into the first person singular."""

from __future__ import annotations

import re

_SINGULARS = {
    "we are": "I am",
    "we were": "I was",
    "are we": "am I",
    "were we": "was I",
    "we": "I",
    "us": "me",
    "our": "my",
    "ours": "mine",
    "ourselves": "myself",
}
"""Longer ones come first. Only "to be" has a form of its own after "I"."""
_SPELLINGS = _SINGULARS | {plural.capitalize(): one[0].upper() + one[1:] for plural, one in _SINGULARS.items()}
_PLURAL = re.compile(rf"\b(?:{'|'.join(_SPELLINGS)})\b")


class Spoken(str):
    """A fixed phrase that may say "we". Users' labels are looked up as phrases too, and this tells ours from theirs."""

    __slots__ = ()

    def in_singular(self) -> str:
        """Return the phrase as one author would say it.

        >>> Spoken("We are sure of our US data.").in_singular()
        'I am sure of my US data.'
        """
        return _PLURAL.sub(lambda plural: _SPELLINGS[plural[0]], self)
