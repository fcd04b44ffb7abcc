"""Real and nominal rates, gearing, and levering."""

from reportgen.engine.formula.functions.function import Requirement, function_from_formula
from reportgen.units import NUMBER, PERCENT

VALID_GEARING = Requirement(
    broken_if="gearing >= 100%",
    cause="gearing is 100% or more",
    remedy="Gearing is debt over debt plus equity; see gearing_from().",
)

FUNCTIONS = (
    function_from_formula(
        "real(rate, inflation)",
        "(1 + rate) / (1 + inflation) - 1",
        "A nominal rate made real by Fisher's equation.",
        unit=PERCENT.on("real"),
        rates={"rate": "nominal", "inflation": "inflation"},
    ),
    function_from_formula(
        "nominal(rate, inflation)",
        "(1 + rate) * (1 + inflation) - 1",
        "A real rate made nominal by Fisher's equation.",
        unit=PERCENT.on("nominal"),
        rates={"rate": "real", "inflation": "inflation"},
    ),
    function_from_formula(
        "breakeven_inflation(nominal_rate, real_rate)",
        "(1 + nominal_rate) / (1 + real_rate) - 1",
        "The inflation at which a nominal and a real yield are worth the same.",
        unit=PERCENT.on("inflation"),
        rates={"nominal_rate": "nominal", "real_rate": "real"},
    ),
    function_from_formula(
        "gearing_from(debt_to_equity)",
        "debt_to_equity / (1 + debt_to_equity)",
        "Debt over debt plus equity, from debt over equity.",
        unit=PERCENT,
    ),
    function_from_formula(
        "unlever(equity_beta, gearing, tax_rate)",
        "equity_beta / (1 + (1 - tax_rate) * gearing / (1 - gearing))",
        "The asset beta, with riskless debt. Give a tax rate of 0% to leave tax out.",
        unit=NUMBER,
        rates={"gearing": None, "tax_rate": None},
        requires=[VALID_GEARING],
    ),
    function_from_formula(
        "relever(asset_beta, gearing, tax_rate)",
        "asset_beta * (1 + (1 - tax_rate) * gearing / (1 - gearing))",
        "The equity beta, with riskless debt. Give a tax rate of 0% to leave tax out.",
        unit=NUMBER,
        rates={"gearing": None, "tax_rate": None},
        requires=[VALID_GEARING],
    ),
)
