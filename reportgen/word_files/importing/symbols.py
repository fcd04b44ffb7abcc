"""Turns the characters of the Symbol and Wingdings fonts into Unicode. In Symbol, the letter b is drawn as β."""

from __future__ import annotations

from string import ascii_letters

_SYMBOL = dict(zip(ascii_letters, "αβχδεφγηιϕκλμνοπθρστυϖωξψζΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ", strict=True))
_SYMBOL |= dict(zip("-£¥¬®°±³´¶·¸¹º»¼¢ÖÕåò¾Þ", "−≤∞←→°±≥×∂•÷≠≡≈…′√∏∑∫—⇒", strict=True))
_SYMBOL |= {character: character for character in " !#%&()*+,./0123456789:;<=>?[]_{|}"}
_WINGDINGS = dict(zip(" ûüýþ§¨lnoØßàáâçèéê", " ✗✓✗✓•☐••☐•←→↑↓←→↑↓", strict=True))
_FONTS = {"symbol": _SYMBOL, "wingdings": _WINGDINGS}
_PRIVATE_PAGE = 0xF000
"""Word may add this to the code of a character in such a font."""
UNKNOWN = "\ufffd"


def is_symbol_font(font: str) -> bool:
    return font.casefold().startswith(("wingdings", "webdings")) or font.casefold() == "symbol"


def from_symbol_font(text: str, font: str) -> str:
    """Return what some text in a symbol font shows, with ``UNKNOWN`` for a character that has no equivalent."""
    table = _FONTS.get(font.casefold(), {})
    shown = []
    for character in text:
        page, code = divmod(ord(character), 0x100)
        if page in (0, _PRIVATE_PAGE // 0x100):
            character = table.get(chr(code), UNKNOWN)
        shown.append(character)
    return "".join(shown)
