"""Value a reverse mortgage's no-negative-equity guarantee, beside Black's formula."""

import warnings

import numpy as np
from matplotlib import pyplot
from scipy.stats import norm

import ausesg

AGE, YEARS = 70, 40
HOUSE, LOAN = 1_000_000, 250_000
MARGIN, FIXED_RATE = 0.04, 0.085  # the variable rate is the cash rate plus the margin
SALE_COSTS, VOLATILITY, NET_RENT = 0.03, 0.13, 0.02
ONE_HOUSE = 0.1  # the volatility of a single house around the index
MODE, SPREAD = 91.3, 7.3  # Gompertz's law, fitted to Australian women in 2021-23


def survival(years):
    """Gompertz: S(t) = exp(exp((age - mode) / spread) (1 - exp(t / spread)))."""
    return np.exp(np.exp((AGE - MODE) / SPREAD) * (1 - np.exp(years / SPREAD)))


def black_put(asset, strike, deviation):
    """K N(-d2) - A N(-d1), from today's values A and K of the asset and of the strike."""
    d1 = np.log(asset / strike) / deviation + deviation / 2
    return strike * norm.cdf(deviation - d1) - asset * norm.cdf(-d1)


years = np.arange(1, YEARS + 1)
ending = survival(years - 1) - survival(years)  # the chance that the loan ends in each year
proceeds = HOUSE * (1 - SALE_COSTS)
over_cash = LOAN * (1 + MARGIN) ** years  # the variable-rate debt, in units of the cash account
fixed_debt = LOAN * (1 + FIXED_RATE) ** years


def sale(paths, house="home_index"):
    """What the house would fetch after costs, by path and year."""
    return proceeds * paths[house].T / paths.start[house]


def risk_neutral(volatility_key):
    market = {volatility_key: {"home_index": VOLATILITY}, "income_yields": {"home_index": NET_RENT}}
    names = ["home_index", "cash", "discount_factor"]
    return ausesg.get_economy_simulation(
        YEARS, 10_000, "year", measure="risk_neutral", seed=1, market=market, variables=names
    )


# The guarantee is a put on the house for each year, weighted by the chance of that year.
# A variable-rate debt grows with cash, so what matters is the house's volatility against cash.
q = risk_neutral("own_volatilities")
puts = {"Variable": q.discount_factor.T * (over_cash * q.cash.T - sale(q)).clip(lower=0)}

# A fixed debt is the strike of a European option, which Black volatilities describe.
warnings.filterwarnings("ignore", ".*European options are right")
q = risk_neutral("volatilities")
puts["Fixed"] = q.discount_factor.T * (fixed_debt - sale(q)).clip(lower=0)

# Black's formula. Only the fixed debt's value today depends on the curve.
curve = ausesg.get_economy_simulation(1, 1, maturities=years).curve().to_numpy()
strikes = {"Variable": over_cash, "Fixed": fixed_debt * np.exp(-years * curve)}
house_today, deviation = proceeds * np.exp(-NET_RENT * years), VOLATILITY * np.sqrt(years)
black = {rate: black_put(house_today, strike, deviation) for rate, strike in strikes.items()}

# How often it is called is a question for real-world paths, with one house's own risk.
assets = {"my_house": {"follows": "home_index", "own_volatility": ONE_HOUSE}}
p = ausesg.get_economy_simulation(
    YEARS, 3000, "year", seed=1, assets=assets, variables=["home_index", "my_house", "cash"]
)
debts = {"Variable": over_cash * p.cash.T, "Fixed": fixed_debt}
called = {
    house: {rate: (sale(p, house) < debt).mean() @ ending for rate, debt in debts.items()}
    for house in ("my_house", "home_index")
}

print(f"Guarantee on a loan of ${LOAN:,} at {q.start_date:%Y-%m-%d}")
for rate, by_year in puts.items():
    guarantee = by_year @ ending  # by path
    print(f"{rate} rate")
    for name, value in {"Simulated": guarantee.mean(), "Black": black[rate] @ ending}.items():
        print(f"  {name:18} ${value:7,.0f}  {value / LOAN:.1%} of the loan")
    print(f"  {'Standard error':18} ${guarantee.sem():7,.0f}")
    one, index = called["my_house"][rate], called["home_index"][rate]
    print(f"  Real-world chance of a claim: {one:.0%} for one house, {index:.0%} for the index")

figure, (left, right) = pyplot.subplots(1, 2, figsize=(10, 3.8), layout="constrained")
for label, values in {"Sale proceeds": sale(p, "my_house"), "Debt": debts["Variable"]}.items():
    low, median, high = np.quantile(values / 1e6, [0.05, 0.5, 0.95], axis=0)
    left.fill_between(AGE + years, low, high, alpha=0.2, linewidth=0)
    left.plot(AGE + years, median, label=f"{label}: median, and 5% to 95%")
left.set(title="A variable-rate debt and one house (real world)", ylabel="$ million", ylim=(0, 10))
for rate, by_year in puts.items():
    right.plot(AGE + years, by_year.mean() * ending, label=f"{rate} rate")
    (dots,) = right.plot(AGE + years, black[rate] * ending, "k.", markersize=3)
dots.set_label("Black's formula")
right.set(title="The guarantee's value, by year of claim", ylabel="$ today")
for axes in (left, right):
    axes.set_xlabel("Age")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="upper left")
figure.savefig("reverse_mortgage.png", dpi=120)
