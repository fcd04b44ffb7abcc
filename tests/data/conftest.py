"""All the data in these tests is synthetic, except what the market_data fixture supplies."""

from pathlib import Path

import pytest

from reportgen.data.options import ReadOptions
from reportgen.data.reader import clean_csv, describe_file, read_table
from reportgen.faults import Faults, InputError


class Reader:
    """Reads text or bytes as a file, and keeps the warnings of the last reading."""

    def _call(self, function, content, options):
        self.faults = Faults()
        content = content.encode("utf-8") if isinstance(content, str) else content
        return function(content, Path("data.csv"), ReadOptions(**options), self.faults)

    def table(self, content, **options):
        return self._call(read_table, content, options)

    def reading(self, content, **options):
        return self._call(describe_file, content, options)

    def clean(self, content, **options):
        return clean_csv(self.reading(content, **options))

    def refusal(self, content, **options):
        with pytest.raises(InputError) as caught:
            self.table(content, **options)
        return str(caught.value)

    @property
    def warnings(self):
        return "\n".join(map(str, self.faults.warnings))


@pytest.fixture
def read():
    return Reader()
