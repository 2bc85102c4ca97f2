"""Draw the README's fan charts: six variables of the economy model, over 30 years."""

from matplotlib import dates, pyplot, ticker

import ausesg

names = ["maturity_1qtrs", "maturity_40qtrs", "CPI", "unemployment_rate", "home_index", "shares"]
paths = ausesg.get_economy_simulation(
    30, 3000, "year", seed=1, variables=names, market={"levels": {"home_index": 1}}
)
panels = [
    (paths, "maturity_1qtrs", "3-month yield"),
    (paths, "maturity_40qtrs", "10-year yield"),
    (paths.changes(), "CPI", "Inflation"),
    (paths, "unemployment_rate", "Unemployment"),
    (paths, "home_index", "Dwelling prices, from 1"),
    (paths, "shares", "Shares, total return from 1"),
]
pyplot.rcParams.update({"axes.spines.top": False, "axes.spines.right": False})
figure, grid = pyplot.subplots(2, 3, figsize=(11, 5.6), sharex=True, layout="constrained")
for axes, (scenarios, name, title) in zip(grid.flat, panels, strict=True):
    scenarios.plot(name, axes)
    axes.plot(scenarios[name].iloc[:, 0], color="C1", linewidth=0.9, label="one path")
    axes.get_legend().remove()
    axes.set_title(title)
    axes.xaxis.set_major_locator(dates.YearLocator(10))
    if name in ("home_index", "shares"):
        axes.set_yscale("log", base=2)
        axes.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    else:
        axes.yaxis.set_major_locator(ticker.MultipleLocator(0.02))
        axes.yaxis.set_major_formatter(ticker.PercentFormatter(1, decimals=0))
figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
figure.savefig("fan.png", dpi=120)
