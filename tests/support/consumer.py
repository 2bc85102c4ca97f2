"""A port of every generator, following docs/calibration.md. It imports nothing from ausesg."""

import numpy as np

from consumer_satellites import economy

MONTHS = {"year": 12, "quarter": 3, "month": 1}


def arrays(record, *names):
    return [np.array(record[name]) for name in names]


def run(step, x, shocks):
    c, F, L = arrays(step, "intercept", "transition", "cholesky")
    return np.array([x := c + F @ x + L @ z for z in shocks])


def level(series, values):
    return (
        series["start"] * np.exp(np.cumsum(values))
        if series["transform"] == "log_growth"
        else values
    )


def report(values, start, frequency):
    if frequency == "year":
        return values.reshape(-1, 4).mean(axis=1)
    if frequency == "month":
        return np.interp(
            np.arange(1, 3 * len(values) + 1) / 3, range(len(values) + 1), [start, *values]
        )
    return values


def var(model, shocks, frequency, **_):
    c, A, L, history = arrays(model, "intercept", "coefficients", "cholesky", "history")
    past = list(history)
    for z in shocks:
        past.insert(0, c + sum(A[i] @ past[i] for i in range(len(A))) + L @ z)
    paths = {}
    for series, x in zip(model["series"], np.array(past[: len(shocks)][::-1]).T, strict=True):
        y = series["start_transformed"] + np.cumsum(x) if series["differenced"] else x
        paths[series["name"]] = level(series, y)
    for follower in model["followers"]:
        paths[follower["name"]] = paths[follower["follows"]] + follower["margin"]
    return {
        s["name"]: report(paths[s["name"]], s["start"], frequency)
        for s in model["series"] + model["followers"]
    }


def anchored(model, shocks, frequency, path, **_):
    draw = (path - 1) // 2 % len(model["means"])
    mean, A, L = (np.array(model[name][draw]) for name in ("means", "coefficients", "cholesky"))
    thresholds, scales, jumps = arrays(model["regimes"], "thresholds", "scales", "jumps")
    series, s = model["series"], model["softness"]
    levels = [i for i, entry in enumerate(series) if entry["transform"] == "level"]
    last, before = np.array(model["history"]) - mean
    x = []
    for t, z in enumerate(shocks):
        k = (thresholds <= abs(z[-1])).sum()
        shock = scales[k] * L @ z[:-1] + jumps[k]
        last, before = A @ np.append(last, (last - before)[levels]) + shock, last
        x.append(mean + last + model["offsets"][min(t, len(model["offsets"]) - 1)])
    x = np.transpose(x)

    def y(i):
        floor, link, base = (series[i][key] for key in ("floor", "link", "base"))
        u = x[i] + x[base] if link == "spread" else x[i]
        g = u if floor is None else floor + s * np.logaddexp(0, (u - floor) / s)
        return g - y(base) if link == "spread" else g + y(base) if link == "margin" else g

    return {
        entry["name"]: report(level(entry, y(i)), entry["start"], frequency)
        for i, entry in enumerate(series)
    }


def afns(model, shocks, frequency, measure, **_):
    state, B, a = arrays(model, "state", "loadings", "adjustment")
    names = [variable["name"] for variable in model["variables"]]
    start = np.append(state, 0) if measure == "risk_neutral" else state
    X = run(model[measure][frequency], start, shocks)
    paths = dict(
        zip(names, [*(X[:, :3] @ B.T - a).T, *np.exp(X[:, 3 : len(state)]).T], strict=True)
    )
    if measure == "real_world":
        return paths

    now = MONTHS[frequency] * np.arange(1, len(shocks) + 1)
    c, F, Q = arrays(model["risk_neutral"]["month"], "intercept", "transition", "covariance")
    tau, y = (np.append(0, values) for values in arrays(model, "curve_maturities", "curve_yields"))
    forward = tau[-1] * y[-1] - np.interp(tau[-1] - 1, tau, tau * y)
    m, V, shift = start, 0 * Q, [0]
    for month in range(1, now[-1] + 121):
        m, V, t = c + F @ m, Q + F @ V @ F.T, month / 12
        shift.append(
            V[-1, -1] / 2 - m[-1] + np.interp(t, tau, tau * y) + forward * max(t - tau[-1], 0)
        )
    shift = np.array(shift)
    for k, name in enumerate(names[:40], 1):
        paths[name] += (shift[now + 3 * k] - shift[now]) / (k / 4)
    for name in names[40:]:
        paths[name] *= np.exp(shift[now] - model["income_yields"][name] * now / 12)
    return paths | {"discount_factor": np.exp(-X[:, -1] - shift[now])}


def equity(model, shocks, frequency, **_):
    funds, rates, growth = model["funds"], model["bond_yields"], {}
    n = len(model["cholesky"]) if rates else 2 * len(funds["equity_funds"])
    z = iter(np.array(model["cholesky"])[:n, :n] @ shocks[:, :n].T)
    for name, p in funds["equity_funds"].items():
        v, returns = np.log(p["sigma_0"]), []
        for z1, z2 in zip(next(z), next(z), strict=True):
            v = min(np.log(p["sigma_plus"]), (1 - p["phi"]) * v + p["phi"] * np.log(p["tau"]))
            v = np.clip(v + p["sigma_v"] * z1, np.log(p["sigma_min"]), np.log(p["sigma_max"]))
            s = np.exp(v)
            drift = p["A"] + model["dividend_yield"] + p["B"] * s + p["C"] * s * s
            returns.append(drift / 12 + s * z2 / 12**0.5)
        growth[name] = np.exp(returns)
    if rates:
        state, B, a = arrays(rates, "state", "loadings", "adjustment")
        yields = np.vstack([state, run(rates["step"], state, shocks[:, n:])]) @ B.T - a
        for (name, p), i in zip(funds["bond_funds"].items(), yields.T, strict=True):
            noise = p["sigma"] * np.sqrt(np.maximum(i[:-1], 0)) * next(z)
            growth[name] = 1 + (i[1:] + p["kappa"]) / 12 - p["beta"] * np.diff(i) + noise
    for name, weights in funds["blends"].items():
        if set(weights) <= set(growth):
            growth[name] = sum(weight * growth[part] for part, weight in weights.items())
    return {
        name: np.cumprod(g)[MONTHS[frequency] - 1 :: MONTHS[frequency]]
        for name, g in growth.items()
    }


PORTS = {"economy": economy, "var": var, "anchored": anchored, "afns": afns, "equity": equity}


def check(calibration, vectors):
    """Raise unless every case is reproduced; return the models that were covered."""
    assert vectors["calibration_id"] == calibration["id"]
    for case in vectors["cases"]:
        model = calibration["models"][case["model"]]
        port = PORTS[model["kind"]]
        for k, shocks in enumerate(case["shocks"], 1):
            about = {"measure": case["measure"], "streams": case.get("streams"), "path": k}
            paths = port(model, np.array(shocks), case["frequency"], **about)
            assert list(paths) == list(case["paths"])
            for name, values in paths.items():
                np.testing.assert_allclose(
                    values, case["paths"][name][k - 1], rtol=1e-9, atol=1e-12
                )
    return {case["model"] for case in vectors["cases"]}
