import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from reportgen.finance.curves import interpolate_yields


@given(st.floats(0.1, 40), st.lists(st.booleans(), min_size=5, max_size=5).filter(any))
def test_a_curve_with_missing_tenors_reads_as_numpy_reads_the_rest(term, quoted):
    tenors, yields = np.array([0.5, 2, 5, 10, 30]), np.array([0.01, 0.018, 0.017, 0.03, 0.034])
    curve, terms = np.where(quoted, yields, np.nan)[None], np.array([term])
    flat = np.interp(terms, tenors[quoted], yields[quoted])
    strict = np.interp(terms, tenors[quoted], yields[quoted], np.nan, np.nan)
    np.testing.assert_allclose(interpolate_yields(tenors, curve, terms, flat_ends=True), flat)
    np.testing.assert_allclose(interpolate_yields(tenors, curve, terms), strict)
