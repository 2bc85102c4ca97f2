"""Time and memory must grow no faster than a file does."""

import pandas as pd

from timing import AUSESG, Row, normals, watch, within


def streaming(folder):
    command = [*AUSESG, "simulate", "var", "--years", "10", "--format", "parts"]
    (small, _), (large, peak) = (
        watch([*command, "--paths", n, "--out", folder / n]) for n in ("100000", "1000000")
    )
    work = "1,000,000 paths x 40 quarters to parts"
    yield within(f"{work}; baseline 100,000", large, small, 11)
    yield Row(f"{work}, memory", f"{peak / 1e9:.2f} GB", "", "< 1 GB", peak < 1e9)


def reading(folder):
    runs = []
    for rows in (7_500, 75_000):
        dates = pd.date_range("1800-01-01", periods=rows, name="date")
        table = pd.DataFrame(5 + normals((rows, 40)), dates).add_prefix("y")
        table.to_csv(folder / "curve.csv", float_format="%.2f")
        runs.append(watch([*AUSESG, "read", folder / "curve.csv"]))
    work = "Reading 40 series x 75,000 days"
    yield within(f"{work}; baseline 7,500", runs[1][0], runs[0][0], 11)
    memory = runs[1][1] / runs[0][1]
    yield Row(
        f"{work}, memory", f"{runs[1][1] / 1e9:.2f} GB", f"{memory:.2f}x", "<= 11", memory <= 11
    )
