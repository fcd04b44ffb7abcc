"""One formula function, one estimator and one chart."""

import numpy as np

import reportgen
from reportgen.extending import Evidence, Quantity, RateOption, SeriesOption, Table

plugin = reportgen.Plugin()


@plugin.function(unit="percent")
def annualised(semi_annual_yield):
    """A yield quoted with half-yearly compounding, as an annual rate."""
    return (1 + semi_annual_yield / 2) ** 2 - 1


@plugin.estimator("decaying-average")
class DecayingAverage(Evidence):
    """An average in which each observation counts for less than the next."""

    series: SeriesOption
    decay: RateOption

    def estimate(self, run):
        weights = (1 - self.decay) ** np.arange(len(self.series.values))[::-1]
        mean = np.average(self.series.values, weights=weights)
        return Table({"series": Quantity.of([self.series.label]), "mean": Quantity.of([mean], self.series.unit)})

    def describe(self, result, notation):
        return f"Each observation has {self.decay:.0%} less weight than the one after it."


@plugin.chart("steps", alt=lambda table: f"{table.label}, drawn as steps.")
def steps(axes, table):
    axes.step(table.keys.data, 100 * table.only_column().data, where="post")
    axes.set_ylabel("%")
