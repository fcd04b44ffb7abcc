"""Ceilings on what a scenario may ask for, far above real use, so that a runaway input is refused quickly."""

from reportgen.faults import InputError

TEXT_FILE_BYTES = 5_000_000
DATA_FILE_BYTES = 500_000_000
IMAGE_BYTES = 50_000_000
IMAGE_PIXELS = 80_000_000
TABLE_ROWS = 5_000_000
TABLE_CELLS = 50_000_000
PRINTED_CELLS = 200_000
CASES = 100
FORMULA_CHARACTERS = 10_000
FORMULA_DEPTH = 100
ROW_QUERY_ROWS = 100_000
ROW_QUERY_PAIRS = 1_000_000_000
ROW_QUERY_CELLS_SUMMED = 10_000_000_000
ROW_QUERY_WORKINGS = 50_000
YAML_DEPTH = 50
YAML_NODES = 100_000
EXTENDS_DEPTH = 30
ANNEXES = 500
EXHIBITS = 1_000
TEMPLATE_FORMULA_PARTS = 500
TEMPLATE_STEPS = 1_000_000
TEMPLATE_CHARACTERS = 10_000_000
DRAWS = 2_000_000
DRAWS_ONE_BY_ONE = 20_000
TRIALS = 200
CORNER_INPUTS = 16
PLAN_YEARS = 100
GRID_POINTS = 5_000_000
WORD_FILE_BYTES = 300_000_000
WORD_PARTS = 10_000
WORD_XML_BYTES = 100_000_000
WORD_XML_TAGS = 4_000_000
WORD_XML_DEPTH = 120
WORD_READING_SECONDS = 120
WORD_READING_BYTES = 4_000_000_000


def at_most(count: float, limit: int, what: str, remedy: str) -> None:
    """Refuse ``count`` of ``what`` (a plural noun phrase) when it is past ``limit``."""
    if count > limit:
        raise InputError(f"more than {limit:,} {what}, which is the limit", remedy)
