"""The words by which reports name their parts, in English and the commoner languages of European regulators."""

from __future__ import annotations

import re

from reportgen.word_files.importing.model import Series

_WORDS: dict[Series, str] = {
    "chapter": "chapter chapters hoofdstuk kapitel chapitre capítulo capitolo",
    "appendix": "appendix appendices annex annexes annexe annexure attachment bijlage anhang anlage anexo allegato",
    "section": "section sections subsection abschnitt sección sezione",
    "paragraph": "paragraph paragraphs para paras para. paras. ¶ paragraaf randnummer absatz paragraphe párrafo",
    "table": "table tables tabel tabelle tableau tabla tabella tabela",
    "figure": "figure figures fig. figs. fig chart charts graph diagram exhibit figuur abbildung abb. figura graphique",
    "equation": "equation equations eq. eqn formula vergelijking formule gleichung équation ecuación",
    "question": "question questions vraag frage pregunta",
    "decision": "decision decisions",
}
SERIES_BY_WORD: dict[str, Series] = {word: series for series, words in _WORDS.items() for word in words.split()}

NUMBER = r"(?:(?:[A-Z]{1,4}[.\-‑]?)?\d{1,4}(?:[.\-‑]\d{1,3})*[a-z]?|[IVX]{2,5}|[A-Z])(?![^\W_]|[.,]\d)"
"""The number of a chapter or exhibit: 3, 3.1, 3-1, 3.1a, A.1, ES1, IV or B."""
SEPARATOR = r"[\s:.\-–—|]*"
CONTENTS_TITLE = re.compile(
    r"(?i)((table|list) of )?(contents?|tables|figures|charts|exhibits|tables and figures|figures and tables)"
    r"|inhoud(sopgave)?|inhalt(sverzeichnis)?|(tabellen|abbildungs)verzeichnis|sommaire|table des matières|[ií]ndice"
)
SOURCE = re.compile(r"(?i)(?:data )?(?:sources?|bron(?:nen)?|quellen?|fuentes?|font[ei])\s*:\s*")
EXHIBIT_NOTE = re.compile(r"(?i)(?:notes?|noot|anmerkung|nota)\s*\d?\s*:|[*†‡]")


def words_for(*series: Series) -> str:
    """Return a pattern for any word that names these series, in either case."""
    words = [re.escape(word) for word, named in SERIES_BY_WORD.items() if named in series]
    return f"(?i:{'|'.join(sorted(words, key=len, reverse=True))})"


def series_named(word: str) -> Series | None:
    return SERIES_BY_WORD.get(word.casefold())


def bare_number(label: str) -> str:
    """Return a number as it is cited: ``3.14`` for ``3.14.``, and ``2`` for ``(2)``."""
    return label.strip().strip("()[].:").replace("‑", "-")
