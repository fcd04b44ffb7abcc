"""The measures of the printed page, in points. Both engines' themes must agree with them."""

from __future__ import annotations

MM = 72 / 25.4
TEXT_WIDTH = 150 * MM
TEXT_HEIGHT = {"A4": 250 * MM, "Letter": 232 * MM}
LANDSCAPE_WIDTH = {"A4": 249 * MM, "Letter": 231 * MM}
TALLEST_PICTURE = 190 * MM
NUMBER_MARGIN = 14 * MM
"""The room to the left of the text, for the numbers of paragraphs and for a wide table."""
NUMBER_TYPE_SIZE = 9.5
EQUATION_NUMBER_WIDTH = 36
