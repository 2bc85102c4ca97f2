"""Project a balanced superannuation account in today's dollars, beside ASIC's defaults."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib import pyplot

import ausesg

AGE, YEARS = 37, 30
BALANCE, SALARY = 80_000, 90_000
CONTRIBUTION = 0.12 * (1 - 0.15)  # of salary, after contributions tax
COSTS = 0.012  # of the balance each year, for fees and tax on earnings
ASSUMPTIONS = Path(__file__).with_name("assumptions.csv")  # illustrative
MIX = {  # the industry's, from APRA's statistics for December 2025
    "shares": 0.24,
    "world_shares": 0.25,
    "world_shares_hedged": 0.07,
    "private_equity": 0.04,
    "commercial_property": 0.07,
    "infrastructure": 0.08,
    "bonds": 0.20,
    "cash": 0.05,
}
ASIC = {"CPI": 0.025, "wages": 0.037}


def project(returns, wages):
    """Balances by year, from yearly returns and a wage index that starts at 1.

    B(t) = B(t - 1) (1 + return(t)) (1 - costs) + contribution salary wages(t)
    """
    balances = [BALANCE]
    for earned, index in zip(returns, wages, strict=True):
        balances.append(balances[-1] * (1 + earned) * (1 - COSTS) + CONTRIBUTION * SALARY * index)
    return np.array(balances[1:])


def simulate(views):
    """The fund's returns, and the indices of wages and prices from 1, by year and path."""
    names = [*MIX, "wages", "CPI"]
    paths = ausesg.get_economy_simulation(
        YEARS, 2000, "year", seed=1, variables=names, assets=ASSUMPTIONS, views=views
    )
    growth = paths.changes()
    returns = sum(weight * growth[name] for name, weight in MIX.items())  # rebalanced each year
    wages, prices = (paths[name] / paths.start[name] for name in ("wages", "CPI"))
    return returns.to_numpy(), wages.to_numpy(), prices.to_numpy()


years = np.arange(1, YEARS + 1)
cases = {"Model": simulate(None), "Model, ASIC's views": simulate(ASIC)}

# A calculator has no risk: ASIC's two rates, and here the compound return of the paths with views.
fixed_return = np.expm1(np.log1p(cases["Model, ASIC's views"][0]).mean())
cases["ASIC's rates, fixed"] = (
    np.full(YEARS, fixed_return),
    (1 + ASIC["wages"]) ** years,
    (1 + ASIC["CPI"]) ** years,
)

by_wages, by_prices = {}, {}
for name, (returns, wages, prices) in cases.items():
    balances = project(returns, wages)
    by_wages[name], by_prices[name] = balances / wages, balances / prices

print(f"Balance at {AGE + YEARS}, in thousands of today's dollars")
for deflator, results in {"wages": by_wages, "prices": by_prices}.items():
    rows = {name: np.quantile(real[-1], [0.05, 0.5, 0.95]) for name, real in results.items()}
    table = pd.DataFrame(rows, index=["5%", "median", "95%"]).T / 1000
    print(table.rename_axis(columns=f"Deflated by {deflator}").to_string(float_format="%.0f"))
calculator = by_wages["ASIC's rates, fixed"]
short = (by_wages["Model"][-1] < 0.75 * calculator[-1]).mean()
print(f"Fixed return, before costs: {fixed_return:.2%}")
print(f"Paths that end over a quarter below the fixed projection: {short:.0%}")

figure, axes = pyplot.subplots(figsize=(8, 4.2), layout="constrained")
real = by_wages["Model"] / 1000
for low, high in [(5, 95), (25, 75)]:
    band = np.percentile(real, [low, high], axis=1)
    label = f"Model, {low}% to {high}%"
    axes.fill_between(AGE + years, *band, color="C0", alpha=0.15 + low / 150, lw=0, label=label)
axes.plot(AGE + years, np.median(real, axis=1), label="Model, median")
axes.plot(AGE + years, calculator / 1000, "--", color="C3", label="ASIC's rates, fixed")
axes.set(title="A balanced account in today's dollars, deflated by wages", xlabel="Age")
axes.set(ylabel="$ thousand", ylim=0)
axes.spines[["top", "right"]].set_visible(False)
axes.legend(frameon=False, loc="upper left")
figure.savefig("superannuation.png", dpi=120)
