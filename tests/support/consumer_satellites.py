"""A port of the satellites, following docs/calibration.md. It imports nothing from ausesg."""

import numpy as np

import consumer_economy as core

H = 1 / 12


def economy(model, shocks, frequency, measure, streams=None, **_):
    """The core's variables, and then every satellite."""
    satellites = model.get("satellites", {}).get(measure, [])
    added_streams = sum(name.startswith("economy.series.") for name in streams or ())
    of_core = shocks[:, : shocks.shape[1] - added_streams]
    found = core.economy(model, of_core, frequency, measure)
    if not satellites:
        return found

    paths = getattr(core, measure)(model, of_core)
    indices = [v["name"] for v in model["variables"] if v["unit"] == "index"]
    L = {name: np.log(values) if name in indices else values for name, values in paths.items()}
    world = model["real_world"]
    if measure == "real_world":
        states = core.states(core.as_arrays(world), of_core)
        for name, readout in (("recession",) * 2, ("unemployment_log_odds", "unemployment")):
            if readout in world["readouts"]:
                L[name] = states @ world["readouts"][readout]
    months = len(paths["cash"]) - 1
    z = dict(zip(streams, shocks[-months:].T, strict=True))
    step = {"year": 12, "quarter": 3, "month": 1}[frequency]
    for satellite in satellites:
        name, x = satellite["name"], state(satellite, L, z, months)
        L[name] = x if satellite["unit"] == "index" else rate(satellite, x, L)
        found[name] = (np.exp(x) if satellite["unit"] == "index" else L[name])[step::step]
    return found


def state(satellite, L, z, months):
    drift = np.take(satellite["drift"], np.arange(months), mode="clip") - satellite["fee"]
    x = satellite["intercept"] + H * np.append(0, np.cumsum(drift))
    x = x + sum(weight * L[name] for name, weight in satellite["follows"].items())
    for part in satellite["parts"]:
        g = [part["start"]]
        for t in range(1, months + 1):
            g.append(part["keep"] * g[-1] + move(part, L, z, t))
        x = x + g
    return x


def move(part, L, z, t):
    scale = L[part["scale"]][t - 1] if part["scale"] else 1
    m = scale * H**0.5 * sum(v * z[stream][t - 1] for stream, v in part["shocks"].items())
    if part["compensated"]:
        m -= scale**2 * H * sum(v**2 for v in part["shocks"].values()) / 2
    m += sum(b * (L[name][t] - L[name][t - 1]) for name, b in part["loadings"].items())
    m += sum(a * H * L[name][t - 1] for name, a in part["accruals"].items())
    if part["mix"]:
        m += np.log(sum(w * np.exp(L[n][t] - L[n][t - 1]) for n, w in part["mix"].items()))
    return m


def rate(satellite, x, L):
    if satellite["link"] == "level":
        return x
    y = 1 / (np.exp(-x) + 1 / (satellite["ceiling"] or np.inf))
    return L[satellite["above"]] * (1 + y) if satellite["above"] else y
