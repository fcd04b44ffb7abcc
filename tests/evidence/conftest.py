import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def synthetic():
    """Eight years of made-up daily prices and yields. `thin` has no price on a fifth of days; `young` lists late."""
    random, days = np.random.default_rng(7), pd.bdate_range("2016-01-01", "2023-12-29", name="date")
    market, world = random.normal(0.0003, 0.01, (2, len(days)))
    betas = {"north": 0.5, "south": 0.9, "thin": 0.7, "young": 0.6}
    returns = {name: beta * market + random.normal(0, 0.008, len(days)) for name, beta in betas.items()}
    prices = (
        100 * (1 + pd.DataFrame(returns | {"index": market, "world": (market + world) / 2}, days)).cumprod()
    ).round(4)
    prices.loc[random.random(len(days)) < 0.2, "thin"] = np.nan
    prices.loc[:"2021-03-01", "young"] = np.nan
    level = 3 + np.cumsum(random.normal(0, 0.02, len(days)))
    yields = pd.DataFrame({"gilt": level, "corporate": level + random.uniform(1, 1.4, len(days))}, days).round(6)
    return prices.join(yields)


@pytest.fixture
def on_synthetic(synthetic):
    """A scenario and its files, with a data entry for each made-up series and `wide` for three of them."""

    def scenario(evidence, data="", files=None, rest=""):
        entries = [
            f"  {name}: {{file: {name}.csv{', unit: percent' * (name in ('gilt', 'corporate'))}}}" for name in synthetic
        ]
        text = "\n".join(["data:", *entries, "  wide: wide.csv", *(f"  {line}" for line in data.splitlines())])
        text += "\nevidence:\n" + "\n".join(f"  {line}" for line in evidence.splitlines()) + f"\n{rest}\n"
        written = {f"{name}.csv": synthetic[name].dropna().to_csv() for name in synthetic if name in evidence + data}
        unused = [name for name in synthetic if f"{name}.csv" not in written]
        text = "\n".join(line for line in text.splitlines() if not any(f"file: {name}.csv" in line for name in unused))
        return text, written | {"wide.csv": synthetic[["north", "south", "index"]].to_csv()} | (files or {})

    return scenario
