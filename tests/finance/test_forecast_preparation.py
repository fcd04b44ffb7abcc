import numpy as np
import pytest

from reportgen.finance.forecast_preparation import winsorise_forecasts
from reportgen.finance.reversion_model import Forecasts


def test_restated_earnings_meet_the_winsorised_multiple_and_keep_their_growth():
    # The P/E ratios are 10, 20 and 40, so their quartiles are 15 and 30. Earnings grow by half.
    forecasts = Forecasts.of(
        price_target=np.array([25.0, 50.0, 100.0]),
        book_value=np.full(3, 20.0),
        eps_1=np.full(3, 2.0),
        eps_2=np.full(3, 3.0),
        dps_1=np.ones(3),
        dps_2=np.ones(3),
    )
    restated = winsorise_forecasts(forecasts, share=0.25)
    mean_earnings = (restated.eps_1 + restated.eps_2) / 2
    assert restated.price_target / mean_earnings == pytest.approx([15, 20, 30])
    assert restated.eps_2 / restated.eps_1 == pytest.approx([1.5, 1.5, 1.5])
