"""A port of the kind `economy`, following docs/calibration.md. It imports nothing from ausesg.

Each measure returns its variables by month from t = 0, so that entry 0 is the start.
"""

import numpy as np

H = 1 / 12
QUARTERS = (1, 4, 8, 12, 20, 28, 40, 80, 120)  # the default maturities
TOTAL_RETURNS = {
    "ASX200": "shares",
    "home_index": "property",
}


def economy(model, shocks, frequency, measure, **_):
    names = [f"maturity_{n}qtrs" for n in QUARTERS]
    stored = [variable["name"] for variable in model["variables"]]
    if measure == "real_world":
        paths = real_world(model, shocks)
        names += stored
    else:
        paths = risk_neutral(model, shocks)
        names += ["discount_factor", *(name for name in stored if name in paths)]
    months = {"year": 12, "quarter": 3, "month": 1}[frequency]
    return {name: paths[name][months::months] for name in names}


def as_arrays(record):
    return {key: np.array(v) if isinstance(v, list) else v for key, v in record.items()}


def running_product(factors):
    return np.cumprod(np.append(1, factors))


def c(x):
    return (1 - np.exp(-0.06 * x)) / 0.06


def curve(maturities, yields, u):
    """R(m), which is m times the yield. Beyond M it is R(M) + u x + (f - u) c(x), at x = m - M."""
    knots, values = np.append(0, maturities), np.append(0, np.multiply(maturities, yields))
    M = knots[-1]
    span = min(1, M)
    f = (values[-1] - np.interp(M - span, knots, values)) / span
    u = f if u is None else u

    def R(m):
        x = np.maximum(m - M, 0)
        return np.interp(m, knots, values) + u * x + (f - u) * c(x)

    return R


def starting_curve(model):
    return curve(model["curve_maturities"], model["curve_yields"], model["ultimate_forward"])


def N(m):
    """The Nelson-Siegel loadings."""
    q = (1 - np.exp(-0.6 * m)) / (0.6 * m)
    return np.array([1, q, q - np.exp(-0.6 * m)])


def W(m):
    """A yield's weights on the readouts short, bend, long, ultimate and ripple."""
    ripple = np.sin(np.pi * np.interp(np.log(m), np.log([0.25, 2, 10, 50]), [0, 1, 2, 3])) ** 2
    a = (N(2)[1] - N(10)[1]) / (N(0.25)[1] - N(10)[1])
    T = np.linalg.inv([N(0.25), N(2) - a * N(0.25) - (1 - a) * N(10), N(10)])
    if m <= 10:
        return np.append(N(m) @ T, [0, ripple])
    x = m - 10
    forward = np.array([1, np.exp(-6), 6 * np.exp(-6)])
    return np.append((10 * N(10) + c(x) * forward) @ T / m, [(x - c(x)) / m, ripple])


def states(world, shocks):
    """s by month, after the two opening steps."""
    clustering, jumps = as_arrays(world["clustering"]), as_arrays(world["jumps"])
    L, group, spread = world["cholesky"], clustering["group"].astype(int), clustering["spread"]
    n, k = world["impact"].shape
    bias = (L * clustering["loading"][group, :k]).sum(axis=1)

    w = shocks[:2].ravel()
    s = [world["state"] + world["uncertainty"] @ w[:n]]
    v = spread * w[n : n + len(spread)]
    for t, z in enumerate(shocks[2:], 1):
        v = clustering["persistence"] * v + clustering["loading"] @ z
        recent = clustering["recent"] * clustering["fading"] ** (t - 1)
        size = np.exp(v[group] - spread[group] ** 2 + recent)
        e = size * (L @ z[:k] - bias) - jumps["mean"]
        e += jumps["sizes"][0] * (z[-1] > jumps["thresholds"][0])
        room = 1 if jumps.get("crowding") is None else 1 - jumps["crowding"] @ s[-1]
        if depth := (z[-1] < jumps["thresholds"][1:]).sum():
            e += room * jumps["sizes"][depth]
        s.append(world["transition"] @ s[-1] + world["impact"] @ e)
    return np.array(s)


def real_world(model, shocks):
    world, R = as_arrays(model["real_world"]), starting_curve(model)
    floor, softness = world["floor"], world["softness"]
    s = states(world, shocks)
    read = {name: s @ row for name, row in world["readouts"].items()}
    names = [name for name in ("short", "bend", "long", "ultimate", "ripple") if name in read]
    factors = np.array([world["readouts"][name] for name in names])

    def g(x, floor):
        return floor + softness * np.logaddexp(0, (x - floor) / softness)

    def y(m):
        unfloored = floor + softness * np.log(np.expm1((R(m) / m - floor) / softness))
        missed = unfloored - W(m)[: len(factors)] @ factors @ world["state"]
        return g(
            s @ (W(m)[: len(factors)] @ factors) + missed * world["fading"] ** np.arange(len(s)),
            floor,
        )

    paths = {name: np.exp(values) for name, values in read.items()}
    paths |= {f"maturity_{n}qtrs": y(n / 4) for n in QUARTERS}
    paths["real_yield"] = real = y(10) - read["breakeven"]
    paths["mortgage_rate"] = y(0.25) + g(read["margin"], 0)
    paths["unemployment_rate"] = 1 / (
        np.exp(-read["unemployment"]) + 1 / (world.get("ceiling") or np.inf)
    )

    def growth(name):
        return np.exp(np.diff(read[name]))

    monthly = {
        "cash": np.exp(H * y(0.25)[:-1]),
        "bonds": np.exp(5 * y(5)[:-1] - (5 - H) * y(5 - H)[1:]),
        "indexed_bonds": np.exp(10 * real[:-1] - (10 - H) * real[1:]) * growth("CPI"),
        "shares": growth("ASX200") * (1 + H * paths["dividend_yield"][1:]),
        "property": growth("home_index") * (1 + H * paths["rental_yield"][1:]),
    }
    return paths | {name: running_product(factor) for name, factor in monthly.items()}


def bond_prices(F, L, X, w, R):
    """ln D by month, and the function that gives ln P(j) by month."""
    t = np.arange(len(X))
    rows = [np.array(w, dtype=float)]  # w' F^i
    for _ in range(t[-1] + 3 * max(QUARTERS)):
        rows.append(rows[-1] @ F)
    V = np.append(0, np.cumsum(((np.array(rows) @ L) ** 2).sum(axis=1)))
    S = V / 2 + R(H * np.arange(len(V)))
    return X @ w - S[t], lambda j: X @ (rows[j] - w) + V[j] / 2 - S[t + j] + S[t]


def risk_neutral(model, shocks):
    q, R = model["risk_neutral"], starting_curve(model)
    F, L = np.array(q["month"]["transition"]), np.array(q["month"]["cholesky"])
    X = [np.zeros(5)]
    for z in shocks:
        X.append(F @ X[-1] + L @ z[:5])
    X = np.array(X)
    t = np.arange(len(X))

    breakeven = curve(q["breakeven_maturities"], q["breakeven"], None)
    ln_D, ln_P = bond_prices(F, L, X, (0, 0, 0, -1, 0), R)
    real_ln_D, real_ln_P = bond_prices(F, L, X, (0, 0, 0, -1, 1), lambda m: R(m) - breakeven(m))
    prices = np.exp(real_ln_D - ln_D)
    paths = {f"maturity_{n}qtrs": -ln_P(3 * n) / (n / 4) for n in QUARTERS} | {
        "real_yield": -real_ln_P(120) / 10,
        "discount_factor": np.exp(ln_D),
        "cash": np.exp(-ln_D),
        "CPI": q["CPI"] * prices,
        "bonds": running_product(np.exp(ln_P(59)[1:] - ln_P(60)[:-1])),
        "indexed_bonds": running_product(np.exp(real_ln_P(119)[1:] - real_ln_P(120)[:-1])) * prices,
    }

    correlated = np.array(q["cholesky"]) @ shocks[:, 5:].T
    for (name, asset), z in zip(q["assets"].items(), correlated, strict=True):
        o = H**0.5 * np.take(asset["own_volatility"], t[1:] - 1, mode="clip")
        M = np.append(0, np.cumsum(o * z - o**2 / 2))
        total = np.exp(M - ln_D)
        paths[name] = total * asset["start"] * np.exp(-asset["income_yield"] * t * H)
        paths[TOTAL_RETURNS.get(name, name)] = total
    return paths
