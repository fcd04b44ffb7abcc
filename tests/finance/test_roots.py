import numpy as np
import pytest

from reportgen.finance.roots import find_root


def test_solves_many_problems_at_once_to_machine_precision():
    cubes = np.linspace(-20, 900, 1000)
    assert find_root(lambda x: x**3 - cubes, -10, 10) == pytest.approx(np.cbrt(cubes), rel=1e-14)


def test_a_problem_without_a_crossing_gives_nan_and_spares_the_others():
    found = find_root(lambda x: x**2 - np.array([4.0, -1.0]), 0, 5)
    assert found[0] == pytest.approx(2) and np.isnan(found[1])


def test_finds_a_root_at_either_end():
    assert find_root(lambda x: x - np.array([1.0, 3.0]), 1, 3).tolist() == [1, 3]


def test_finds_the_edge_of_a_step():
    assert find_root(lambda x: np.floor(x) - 2.5, 0, 10) == pytest.approx(3, abs=1e-12)
