"""The variants of the ``beta`` estimator: each window, at each frequency, against each index."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated

from reportgen.engine.estimator import option_validator
from reportgen.evidence.series.distinct import require_distinct
from reportgen.evidence.series.window_options import TEXT_SCHEMA, parse_window
from reportgen.evidence.series.windows import Window


@dataclass(frozen=True)
class BetaVariant:
    """One way of estimating every company's beta."""

    window: Window
    frequency: str = ""
    """Empty until ``expand_variants`` fills it, if the scenario gave none with the window."""
    alternative: bool = False
    """Whether it uses the alternative index."""


def parse_variant(text: str) -> BetaVariant:
    """Read a window that may name its frequency, such as ``2y daily``."""
    folded = text.casefold()
    match = re.search(r"\b(daily|weekly|monthly)\b", folded)
    if not match:
        return BetaVariant(parse_window(text))
    frequency = match[1]
    window_text = folded.replace(frequency, "").strip(" ,")
    return BetaVariant(parse_window(window_text), frequency)


VariantOption = Annotated[BetaVariant, option_validator(lambda text, _run, _name: parse_variant(text)), TEXT_SCHEMA]


def expand_variants(
    written: Sequence[BetaVariant], frequencies: Sequence[str], *, with_alternative: bool
) -> dict[str, BetaVariant]:
    """Every variant to estimate, under the suffix of its columns' names, which tells only what differs among them.

    A window that names no frequency is taken at each of ``frequencies``. So ``2y daily`` and ``5y``, with the frequency
    ``weekly``, give ``_2y_daily`` and ``_5y_weekly``; a single variant has the empty suffix. A repeat is a fault.
    """
    variants = []
    for variant in written:
        if variant.frequency:
            variants.append(variant)
        else:
            variants += [replace(variant, frequency=frequency) for frequency in frequencies]
    require_distinct((f"{variant.window.text} {variant.frequency}" for variant in variants), "window")

    frequencies_differ = len({variant.frequency for variant in variants}) > 1
    by_suffix = {}
    for variant in variants:
        suffix = ""
        if len(variants) > 1:
            suffix += f"_{variant.window.slug}"
        if frequencies_differ:
            suffix += f"_{variant.frequency}"
        by_suffix[suffix] = variant
        if with_alternative:
            by_suffix[f"{suffix}_alternative"] = replace(variant, alternative=True)
    return by_suffix
