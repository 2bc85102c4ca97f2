"""Stress a 30-year liability that is indexed to the CPI: 1 in 200 over a year, and stagflation."""

import textwrap

import numpy as np
from matplotlib import pyplot, ticker

import ausesg

TERM, PAYMENT = 30, 1_000_000  # at each year's end, in today's prices
STAGFLATION = {"CPI": {1: 0.07, 2: 0.07, 3: 0.07}, "GDP": {1: -0.01, 2: 0.0}}
FUNDS = ["cash", "bonds", "corporate_bonds_A", "corporate_bonds_BBB", "indexed_bonds"]
HORIZON = 5


def simulate(years, paths, conditions=None):
    return ausesg.get_economy_simulation(
        years, paths, "year", seed=1, maturities=range(1, TERM + 1), conditions=conditions
    )


def annuity(curve, real_yield, payments):
    """The sum over m of exp(-m (y(m) - breakeven)), with the 10-year breakeven at every term."""
    real = curve.loc[:payments] - (curve.loc[10] - real_yield)
    return np.exp(-real.mul(real.index, axis=0)).sum()


def value_today(paths):
    return PAYMENT * annuity(paths.curve(), paths.start["real_yield"], TERM)


def run_off(paths):
    """The liability, and the assets in each fund, by year and path, after the year's payment.

    The assets start equal to the liability: A(t) = A(t - 1) (1 + return(t)) - payment(t).
    """
    payments = (PAYMENT * paths.CPI / paths.start["CPI"]).to_numpy()
    growth = paths.changes()
    liability = []
    assets = {fund: [value_today(paths)] for fund in FUNDS}
    for t, (date, real_yield) in enumerate(paths.real_yield.iterrows()):
        payment = payments[t]
        liability.append(payment * annuity(paths.curve(date), real_yield, TERM - t - 1))
        for fund, held in assets.items():
            held.append(held[-1] * (1 + growth[fund].iloc[t]) - payment)
    return np.array(liability), {fund: np.array(held[1:]) for fund, held in assets.items()}


# The capital is the 99.5th percentile of the deficit after a year, discounted to today.
paths = simulate(1, 20_000)
today = value_today(paths)
liability, assets = run_off(paths)
discount = np.exp(-paths.curve()[1])
losses = {fund: discount * (liability[0] - assets[fund][0]) / today for fund in FUNDS}
capital = {fund: np.quantile(loss, 0.995) for fund, loss in losses.items()}

# One seed gives both runs the same draws, so they differ only by the conditions.
base, stressed = simulate(HORIZON, 2000), simulate(HORIZON, 2000, STAGFLATION)
funding = {}
for name, scenarios in {"base": base, "stagflation": stressed}.items():
    liability, assets = run_off(scenarios)
    funding[name] = {fund: (assets[fund] / liability).mean(axis=1) for fund in FUNDS}

print(f"Liability at {paths.start_date:%Y-%m-%d}: ${today / 1e6:.2f} million")
print(f"{'':20}{'1-in-200':>10}   Mean assets / liability at year {HORIZON}")
print(f"{'Backed by':20}{'capital':>10}{'base':>12}{'stagflation':>14}")
for fund in FUNDS:
    usual, stress = funding["base"][fund][-1], funding["stagflation"][fund][-1]
    print(f"{fund:20}{capital[fund]:10.1%}{usual:12.0%}{stress:14.0%}")
rise = (stressed.maturity_4qtrs - base.maturity_4qtrs).iloc[2].mean()
print(f"Stagflation adds {100 * rise:.1f} points to the 1-year yield at year 3")
print(*(textwrap.fill(note, 70) for note in stressed.notes), sep="\n")

figure, (left, right) = pyplot.subplots(1, 2, figsize=(10, 4.2), layout="constrained")
for k, fund in enumerate(FUNDS):
    style = {"color": f"C{k}", "label": fund}
    left.hist(losses[fund], np.linspace(-0.3, 0.45, 76), histtype="step", **style)
    left.axvline(capital[fund], color=f"C{k}", linestyle=":")
    right.plot([1, *funding["stagflation"][fund]], **style)
    right.plot([1, *funding["base"][fund]], "--", color=f"C{k}", linewidth=1)
left.set(title="Deficit after a year (dotted: 1 in 200)", xlabel="Share of today's liability")
left.set(yticks=[], ylabel="Paths")
left.xaxis.set_major_formatter(ticker.PercentFormatter(1, decimals=0))
right.set(title="Mean assets / liability in stagflation (dashed: base)", xlabel="Year")
right.yaxis.set_major_formatter(ticker.PercentFormatter(1, decimals=0))
for axes in (left, right):
    axes.spines[["top", "right"]].set_visible(False)
lines, labels = right.get_legend_handles_labels()
figure.legend(lines, labels, loc="outside lower center", ncols=len(FUNDS), frameon=False)
figure.savefig("indexed_liability.png", dpi=120)
