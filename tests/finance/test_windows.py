import statistics

import numpy as np
import pytest

from reportgen.finance.windows import WindowRows, variances_by_window


def test_a_windows_variance_is_that_of_a_sample():
    values = np.array([1.0, 4.0, 2.0, 8.0, 5.0])
    rows = WindowRows(starts=np.array([0, 3]), stops=np.array([3, 5]))
    expected = [statistics.variance([1, 4, 2]), statistics.variance([8, 5])]
    assert variances_by_window(values, rows) == pytest.approx(expected)
