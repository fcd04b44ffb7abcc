import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def market_data():
    """The folder of real downloads, which cannot be shipped with the project."""
    folder = Path(os.environ.get("REPORTGEN_MARKET_DATA", "absent"))
    if not folder.is_dir():
        pytest.skip("REPORTGEN_MARKET_DATA does not name a folder of market data")
    return folder.resolve()
