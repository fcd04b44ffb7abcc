"""From an estimate to an allowance: a percentile of the rate, and a year's depreciation."""

from reportgen.engine.formula.functions.function import Requirement, function_from_formula

FUNCTIONS = (
    function_from_formula(
        "normal_percentile(mid_point, standard_error, share)",
        "mid_point + normal_quantile(share) * standard_error",
        "The mid-point plus z standard errors, as New Zealand sets its WACC: `normal_percentile(6%, 1.01%, 67%)`.",
        rates={"share": None},
        requires=[Requirement("standard_error < 0", "the standard error is negative", "Check the second argument.")],
    ),
    function_from_formula(
        "straight_line(cost, life, age)",
        "cost * (age >= 1) * (at_most(at_least(life - age + 1, 0), 1) / life)",
        "An asset's depreciation in the year that it reaches an age: the first year's is at age 1.",
        requires=[Requirement("life <= 0", "the asset life is not above zero", "Give it in years, such as 40.")],
    ),
)
