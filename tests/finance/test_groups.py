import numpy as np
import pytest

from reportgen.finance.groups import Groups


def test_a_row_with_no_value_carries_no_weight_in_its_groups_mean():
    one_group = Groups(first=np.array([0]), member=np.array([0, 0, 0]))
    values = np.array([2.0, np.nan, 6.0])
    weights = np.array([1.0, 5.0, 3.0])
    assert one_group.mean(values, weights) == pytest.approx([np.average([2, 6], weights=[1, 3])])
