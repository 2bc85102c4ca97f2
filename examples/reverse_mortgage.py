"""Value a reverse mortgage's no-negative-equity guarantee, beside Black's formula."""

import numpy as np
from matplotlib import pyplot
from scipy.stats import norm

import ausesg

AGE, YEARS = 70, 40
HOUSE, LOAN, LOAN_RATE = 1_000_000, 250_000, 0.085
SALE_COSTS, VOLATILITY, NET_RENT = 0.03, 0.13, 0.02
MODE, SPREAD = 91.3, 7.3  # Gompertz's law, fitted to Australian women in 2021-23


def survival(years):
    """Gompertz: S(t) = exp(exp((age - mode) / spread) (1 - exp(t / spread)))."""
    return np.exp(np.exp((AGE - MODE) / SPREAD) * (1 - np.exp(years / SPREAD)))


def black_put(bond, forward, strike, deviation):
    """P (K N(-d2) - F N(-d1)), where d1, d2 = ln(F / K) / deviation +- deviation / 2."""
    d1 = np.log(forward / strike) / deviation + deviation / 2
    return bond * (strike * norm.cdf(deviation - d1) - forward * norm.cdf(-d1))


years = np.arange(1, YEARS + 1)
ending = survival(years - 1) - survival(years)  # the chance that the loan ends in each year
debt = LOAN * (1 + LOAN_RATE) ** years
proceeds = HOUSE * (1 - SALE_COSTS)


def sale(paths):
    """What the house would fetch after costs, by path and year."""
    return proceeds * paths.home_index.T / paths.start["home_index"]


# The guarantee is a put on the house for each year, weighted by the chance of that year.
market = {"volatilities": {"home_index": VOLATILITY}, "income_yields": {"home_index": NET_RENT}}
q = ausesg.get_economy_simulation(
    YEARS,
    20_000,
    "year",
    measure="risk_neutral",
    seed=1,
    market=market,
    variables=["home_index", "discount_factor"],
)
puts = q.discount_factor.T * (debt - sale(q)).clip(lower=0)
guarantee = puts @ ending  # by path

# Black's formula, on the same starting curve.
curve = ausesg.get_economy_simulation(1, 1, maturities=years).curve()
bonds = np.exp(-years * curve.to_numpy())
forwards = proceeds * np.exp(-NET_RENT * years) / bonds
black = black_put(bonds, forwards, debt, VOLATILITY * np.sqrt(years))

# How often it is called is a question for real-world paths.
p = ausesg.get_economy_simulation(YEARS, 4000, "year", seed=1, variables=["home_index"])
called = (sale(p) < debt).mean() @ ending

print(f"Guarantee on a loan of ${LOAN:,} at {q.start_date:%Y-%m-%d}")
for name, value in {"Simulated": guarantee.mean(), "Black's formula": black @ ending}.items():
    print(f"  {name:16} ${value:7,.0f}  {value / LOAN:.1%} of the loan")
print(f"  {'Standard error':16} ${guarantee.sem():7,.0f}")
print(f"Real-world chance of a claim: {called:.0%}")

figure, (left, right) = pyplot.subplots(1, 2, figsize=(10, 3.8), layout="constrained")
low, median, high = np.quantile(sale(p) / 1e6, [0.05, 0.5, 0.95], axis=0)
left.fill_between(AGE + years, low, high, alpha=0.2, linewidth=0, label="Sale proceeds, 5% to 95%")
left.plot(AGE + years, median, label="Median")
left.plot(AGE + years, debt / 1e6, color="C3", label="Debt")
left.set(title="The debt catches the house (real world)", ylabel="$ million", ylim=0)
right.bar(AGE + years, puts.mean() * ending, alpha=0.5, label="Simulated")
right.plot(AGE + years, black * ending, "k.", label="Black's formula")
right.set(title="The guarantee's value, by year of claim", ylabel="$ today")
for axes in (left, right):
    axes.set_xlabel("Age")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="upper left")
figure.savefig("reverse_mortgage.png", dpi=120)
