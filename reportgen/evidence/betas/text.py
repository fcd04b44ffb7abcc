"""The method paragraphs and equations of the beta estimators."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from reportgen.data.table import Series
from reportgen.evidence.betas.model import BetaModel
from reportgen.evidence.common.phrases import in_full, sentence_list
from reportgen.evidence.series.series_options import ForEach
from reportgen.notation import Notation
from reportgen.units import NUMBER, PERCENT

_ERRORS = {
    "ols": "Standard errors are those of ordinary least squares.",
    "white": "Standard errors are White's, which allow for changing variance.",
    "newey-west": "Standard errors are Newey and West's, which allow for changing variance and serial correlation.",
}
_MOST_INDICES_NAMED = 4


def index_names(indices: Sequence[Series], notation: Notation) -> str:
    labels = list(dict.fromkeys(index.label for index in indices))
    own = notation.say("the market index" if len(labels) == 1 else "its own market index")
    return own if len(labels) > _MOST_INDICES_NAMED else f"{own} ({sentence_list(labels, notation)})"


def regression(model: BetaModel, samples: str, frequencies: Sequence[str], notation: Notation) -> Iterator[str]:
    """``samples`` says which returns are regressed."""
    say = notation.say
    yield say(
        "We regress each comparator's returns on those of {1} by ordinary least squares, using {2}.",
        index_names(model.indices, notation),
        samples,
    )
    kind = say("logarithmic" if model.log_returns else "simple")
    yield say("Returns are {1}, and use only the dates that both series have.", kind)
    if "weekly" in frequencies:
        yield say("Weeks end on {1}.", say(model.weekday.title()))
    yield say(_ERRORS[model.errors])
    if model.errors == "newey-west":
        rule = say("The number of lags follows their rule of thumb for the size of the sample.")
        yield rule if model.lags is None else say("The number of lags is {1}.", model.lags)


def adjustments(model: BetaModel, notation: Notation) -> Iterator[str]:
    say = notation.say
    prior = in_full(1 if model.prior_beta is None else model.prior_beta, notation, NUMBER)
    if "dimson" in model.adjustment:
        yield say(
            "To allow for thin trading we follow Dimson, and add up the slopes on the market's current return, "
            "{1} before it and {2} after it.",
            model.dimson_lags,
            model.dimson_leads,
        )
    if "blume" in model.adjustment:
        weight = in_full(model.blume_weight, notation, NUMBER)
        yield say("The Blume adjustment puts a weight of {1} on the estimate and the rest on {2}.", weight, prior)
    elif "vasicek" in model.adjustment:
        sampled, deviation = model.prior == "sample", in_full(model.prior_deviation or 0.5, notation, NUMBER)
        yield say(
            "The Vasicek adjustment draws each estimate towards {1}, the further the larger its standard error; "
            "the prior's standard deviation is {2}.",
            say("the comparators' mean") if sampled and model.prior_beta is None else prior,
            say("that of the comparators' betas") if sampled and not model.prior_deviation else deviation,
        )
    elif "dimson" not in model.adjustment:
        yield say("The estimates are not adjusted.")
    if model.levered:
        yield _levering(model, notation)


def _levering(model: BetaModel, notation: Notation) -> str:
    parts = [
        _input(model, model.gearing, "gearing", notation)
        or _input(model, model.debt_to_equity, "debt to equity", notation),
        _input(model, model.tax_rate, "tax rate", notation) or notation.say("no tax term"),
        _input(model, model.debt_beta, "debt beta", notation) or notation.say("a debt beta of zero"),
    ]
    return notation.say("Asset betas are de-levered with {1}.", sentence_list(parts, notation))


def _input(model: BetaModel, option: ForEach | None, noun: str, notation: Notation) -> str:
    if option is None:
        return ""
    chosen = option.pick(model.named)
    figures = {float(one.data) for one in chosen if not isinstance(one, Series)}
    if any(isinstance(one, Series) for one in chosen):
        return notation.say(f"each comparator's {noun} averaged over the window")
    if len(figures) > 1:
        return notation.say(f"each comparator's {noun}")
    unit = PERCENT if noun in ("gearing", "tax rate") else NUMBER
    article = "a " if noun in ("tax rate", "debt beta") else ""
    return notation.say(f"{article}{noun} of {{1}}", in_full(figures.pop(), notation, unit))
