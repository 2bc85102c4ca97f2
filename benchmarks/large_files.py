"""Time and memory must grow no faster than a file does."""

import pandas as pd

from timing import AUSESG, Row, normals, watch, within


def streaming(folder):
    command = [*AUSESG, "simulate", "var", "--years", "10", "--format", "parts"]
    small = watch([*command, "--paths", "100000", "--out", folder / "100000"])
    large = watch([*command, "--paths", "1000000", "--out", folder / "1000000"])
    work = "1,000,000 paths x 40 quarters to parts"
    yield within(f"{work}; baseline 100,000", large.seconds, small.seconds, times=11)
    peak = large.peak_bytes
    yield Row(f"{work}, memory", f"{peak / 1e9:.2f} GB", "", "< 1 GB", met=peak < 1e9)


def reading(folder):
    def read_curve(days):
        dates = pd.date_range("1800-01-01", periods=days, name="date")
        table = pd.DataFrame(5 + normals((days, 40)), dates).add_prefix("y")
        table.to_csv(folder / "curve.csv", float_format="%.2f")
        return watch([*AUSESG, "read", folder / "curve.csv"])

    small = read_curve(7_500)
    large = read_curve(75_000)
    work = "Reading 40 series x 75,000 days"
    yield within(f"{work}; baseline 7,500", large.seconds, small.seconds, times=11)
    measured = f"{large.peak_bytes / 1e9:.2f} GB"
    ratio = large.peak_bytes / small.peak_bytes
    yield Row(f"{work}, memory", measured, f"{ratio:.2f}x", "<= 11", met=ratio <= 11)
