"""Fixed phrases that have been reworded since they were released, so that users' translations of them still apply.

A translation is keyed by the English phrase. To reword one, add a row here. The new phrase must have the same
``{1}``, ``{2}`` as the released one, and must be said nowhere else, or that place would take the translation too.
"""

from __future__ import annotations

from collections.abc import Mapping

TODAYS_PHRASE = {
    # The built-in sections.
    "The {1} is {2}.": "The {1} are {2}.",
    "The {1} is {2}, from a range of {3}.": "The {1} are {2}, from a range of {3}.",
    "Its range is {1}.": "The range is {1}.",
    "It lies in a range of {1}.": "This lies in a range of {1}.",
    "{1} has asked us to address the following:": "We have been asked by {1} to address the following:",
    "{1} has asked us for the estimates in this report.": "We have been asked by {1} for the estimates in this report.",
    # Evidence.
    (
        "On the assumptions as stated, the {1} is {2}. We find the value that one assumption would need, with "
        "the others unchanged, to bring it to {3}."
    ): (
        "The assumptions as stated put the {1} at {2}. We find the value that one assumption would need, with "
        "the others unchanged, to bring that figure to {3}."
    ),
    (
        "We work out the {1} again for each pair of values of the {2} and the {3}, with every other assumption "
        "unchanged. On the assumptions as stated it is {4}."
    ): (
        "We work out the {1} again for each pair of values of the {2} and the {3}, with every other assumption "
        "unchanged. The assumptions as stated give {4}."
    ),
    (
        "We move one assumption at a time, {1}, and work out the {2} again. On the assumptions as stated it is "
        "{3}. The {4} matters most: alone, it takes the result from {5} to {6}."
    ): (
        "We move one assumption at a time, {1}, and work out the {2} again. The assumptions as stated give "
        "{3}. Moving the {4} matters most: that alone takes the result from {5} to {6}."
    ),
    "The {1} moves in every year at once, each from its own figure.": (
        "We move the {1} in every year at once, each year from its own figure."
    ),
    "There is a {1} chance that it is at or below {2}.": "There is a {1} chance of a figure at or below {2}.",
    "Each cell is the {1}.": "Each cell gives the {1}.",
    "This is for one case: {1}.": "These figures are for the “{1}” case.",
    # Charts' alt text.
    "{1} is {2}": "{1}: one figure, {2}",
    "{1} stays at {2} throughout": "{1}: {2} throughout",
    "{1} goes from {2} to {3}": "{1}: starting at {2} and ending at {3}",
    "{1} runs from {2} to {3}": "{1}: ranging from {2} to {3}",
    "Highest is {1}; lowest is {2}": "Highest: {1}; lowest: {2}",
    # What changed.
    "Method": "Estimator used",
    "The {1} has moved from {2} to {3}.": "The figure for the {1} has moved from {2} to {3}.",
    "The {1} for {2} has moved from {3} to {4}.": "The figure for the {1} in {2} has moved from {3} to {4}.",
    "The {1} has moved in {2} years: for {3}, from {4} to {5}.": (
        "The figures for the {1} have changed for {2} years. That for {3} has moved from {4} to {5}."
    ),
    "The {1} has moved by {6} in each of {2} years: for {3}, from {4} to {5}.": (
        "The figure for the {1} has moved by {6} in each of {2} years: for {3}, from {4} to {5}."
    ),
    "The {1} has moved in {2} years, by {6} on average, and most for {3}: from {4} to {5}.": (
        "The figures for the {1} have moved by {6} on average over the {2} years affected. "
        "The largest move is in {3}, from {4} to {5}."
    ),
    "The figure for the {1} has moved in {2} years: for {3}, from {4} to {5}.": (
        "The figures for the {1} have changed for {2} years. That for {3} has moved from {4} to {5}."
    ),
    "The figure for the {1} has moved in {2} years, by {6} on average, and most for {3}: from {4} to {5}.": (
        "The figures for the {1} have moved by {6} on average over the {2} years affected. "
        "The largest move is in {3}, from {4} to {5}."
    ),
    "The figure for the {1} has moved in {2} years, up in {6} and down in {7}, and most for {3}: from {4} to {5}.": (
        "The figures for the {1} have risen for {6} of the {2} years affected, and fallen for {7}. "
        "The largest move is in {3}, from {4} to {5}."
    ),
    "Causes are shown together where there is no result with one changed and not the other.": (
        "Changes share a row where one cannot be made without the other, as when a later date needs later data."
    ),
    # The cover, on which the released word is still used where it is true.
    "Published": "Dated",
    # The index of a build's files.
    "records the inputs, the results and a digest of each file.": (
        "records the inputs, the results and a checksum of each file."
    ),
    # The workbook.
    "It is estimated by the method {1}.": "It is made by the estimator {1}.",
    "After a change, use Goal Seek on it until the {1} equals the {2}.": (
        "After a change, use Goal Seek on it to make the {1} equal the {2}."
    ),
}
"""Today's phrase for each released one."""


def with_todays_phrases(words: Mapping[str, str]) -> dict[str, str]:
    """Return a user's replacements, with each of a released phrase serving for today's too, unless that has its own.

    >>> with_todays_phrases({"Each cell is the {1}.": "Jede Zelle: {1}."})["Each cell gives the {1}."]
    'Jede Zelle: {1}.'
    """
    inherited = {today: words[released] for released, today in TODAYS_PHRASE.items() if released in words}
    return {**inherited, **words}
