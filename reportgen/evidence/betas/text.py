"""The sentences that the method paragraphs of both beta estimators share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from reportgen.data.table import Quantity, Series
from reportgen.evidence.betas.model import MARKET_PRIOR_BETA, MARKET_PRIOR_DEVIATION, BetaModel
from reportgen.evidence.common.phrases import format_as_stated, sentence_list
from reportgen.evidence.series.series_options import ForEach
from reportgen.first_person import Spoken
from reportgen.notation import Notation
from reportgen.units import NUMBER, PERCENT, Unit

_ERROR_SENTENCES = {
    "ols": "Standard errors are those of ordinary least squares.",
    "white": "Standard errors are White's, which allow for changing variance.",
    "newey-west": "Standard errors are Newey and West's, which allow for changing variance and serial correlation.",
}
_MOST_INDICES_NAMED = 4


class _InputWording(NamedTuple):
    """How a sentence names one input to de-levering."""

    noun: str
    one_figure: str
    """The phrase for a figure that all comparators share."""
    unit: Unit


_INPUT_WORDINGS = {
    "gearing": _InputWording("gearing", "gearing of {1}", PERCENT),
    "debt_to_equity": _InputWording("debt to equity", "debt to equity of {1}", NUMBER),
    "tax_rate": _InputWording("tax rate", "a tax rate of {1}", PERCENT),
    "debt_beta": _InputWording("debt beta", "a debt beta of {1}", NUMBER),
}


def describe_indices(indices: Sequence[Series], notation: Notation) -> str:
    """A phrase such as "the market index (FTSE 100)". The names are left out if there are many."""
    labels = list(dict.fromkeys(index.label for index in indices))
    wording = "the market index" if len(labels) == 1 else "its own market index"
    phrase = notation.say(wording)
    says_nothing = [label.casefold() for label in labels] in (["market"], ["market index"], ["index"])
    if says_nothing or len(labels) > _MOST_INDICES_NAMED:
        return phrase
    return f"{phrase} ({sentence_list(labels, notation)})"


def regression_sentences(
    model: BetaModel, sample_phrase: str, frequencies: Sequence[str], notation: Notation
) -> list[str]:
    """Say how the betas are regressed. ``sample_phrase`` says which returns are used."""
    say = notation.say
    sentences = [
        say(
            Spoken("We regress each comparator's returns on those of {1} by ordinary least squares, using {2}."),
            describe_indices(model.indices, notation),
            sample_phrase,
        )
    ]
    kind = "logarithmic" if model.log_returns else "simple"
    sentences.append(say("Returns are {1}, and use only the dates that both series have.", say(kind)))
    if "weekly" in frequencies:
        sentences.append(say("Weeks end on {1}.", say(model.weekday.title())))
    sentences.append(say(_ERROR_SENTENCES[model.errors]))
    if model.errors == "newey-west":
        lags = say("The number of lags follows their rule of thumb for the size of the sample.")
        if model.lags is not None:
            lags = say("The number of lags is {1}.", model.lags)
        sentences.append(lags)
    return sentences


def adjustment_sentences(model: BetaModel, notation: Notation) -> list[str]:
    """Say how the betas are adjusted and de-levered."""
    say = notation.say
    sentences = []
    if "dimson" in model.adjustment:
        sentences.append(
            say(
                Spoken(
                    "To allow for thin trading we follow Dimson, and add up the slopes on the market's current return, "
                    "{1} before it and {2} after it."
                ),
                model.dimson_lags,
                model.dimson_leads,
            )
        )
    if "blume" in model.adjustment:
        sentences.append(
            say(
                "The Blume adjustment puts a weight of {1} on the estimate and the rest on {2}.",
                format_as_stated(model.blume_weight, notation, NUMBER),
                _prior_beta_text(model, notation),
            )
        )
    elif "vasicek" in model.adjustment:
        sentences.append(_vasicek_sentence(model, notation))
    if not sentences:
        sentences.append(say("The estimates are not adjusted."))
    if model.has_gearing:
        sentences.append(_delevering_sentence(model, notation))
    return sentences


def _prior_beta_text(model: BetaModel, notation: Notation) -> str:
    prior_beta = MARKET_PRIOR_BETA if model.prior_beta is None else model.prior_beta
    return format_as_stated(prior_beta, notation, NUMBER)


def _vasicek_sentence(model: BetaModel, notation: Notation) -> str:
    prior_beta = _prior_beta_text(model, notation)
    deviation = format_as_stated(model.prior_deviation or MARKET_PRIOR_DEVIATION, notation, NUMBER)
    if model.prior == "sample":
        if model.prior_beta is None:
            prior_beta = notation.say("the comparators' mean")
        if model.prior_deviation is None:
            deviation = notation.say("that of the comparators' betas")
    return notation.say(
        "The Vasicek adjustment draws each estimate towards {1}, the further the larger its standard error; "
        "the prior's standard deviation is {2}.",
        prior_beta,
        deviation,
    )


def _delevering_sentence(model: BetaModel, notation: Notation) -> str:
    inputs = [
        _describe_input(model, model.gearing or model.debt_to_equity, notation),
        _describe_input(model, model.tax_rate, notation) or notation.say("no tax term"),
        _describe_input(model, model.debt_beta, notation) or notation.say("a debt beta of zero"),
    ]
    return notation.say("Asset betas are de-levered with {1}.", sentence_list(inputs, notation))


def _describe_input(model: BetaModel, option: ForEach | None, notation: Notation) -> str:
    """A phrase such as "gearing of 50%" or "each comparator's tax rate"; nothing, if the option is not given."""
    if option is None:
        return ""
    wording = _INPUT_WORDINGS[option.option_name]
    picks = option.pick(model.company_names)
    if any(isinstance(pick, Series) for pick in picks):
        return notation.say(f"each comparator's {wording.noun} averaged over the window")
    figures = {float(pick.data) for pick in picks if isinstance(pick, Quantity)}
    if len(figures) > 1:
        return notation.say(f"each comparator's {wording.noun}")
    return notation.say(wording.one_figure, format_as_stated(figures.pop(), notation, wording.unit))
