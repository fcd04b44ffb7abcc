"""A table from the cache is as good as one made afresh."""

from unittest.mock import Mock

from reportgen.cache import Cache
from reportgen.data.table import Quantity, Table
from reportgen.engine.estimator import Estimator
from reportgen.engine.table_cache import estimate_with_cache


def test_an_estimate_from_the_cache_warns_as_it_did_when_it_was_made(tmp_path):
    estimates_made = []

    class Doubtful(Estimator):
        def estimate(self, run):
            estimates_made.append(self)
            run.warn("the sample is short", "Lengthen it.")
            return Table({"beta": Quantity.of([0.8])})

    cache = Cache(tmp_path)
    estimate_with_cache(cache, Doubtful(), run=Mock())
    second_run = Mock()
    estimate_with_cache(cache, Doubtful(), run=second_run)
    assert len(estimates_made) == 1
    second_run.warn.assert_called_once_with("the sample is short", "Lengthen it.")
