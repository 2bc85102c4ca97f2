"""Every speed target, in one table. Name benchmarks on the command line to run only those."""

import sys
import tempfile
from pathlib import Path

from rich.console import Console
from rich.table import Table

from dvc_runs import pipeline
from economy_model import assets, economy, valuation
from large_files import reading, streaming
from published_models import afns, equity, likelihood, quarterly, start

# Each takes a scratch folder, and yields rows of the table.
BENCHMARKS = (
    economy,
    assets,
    valuation,
    likelihood,
    quarterly,
    afns,
    equity,
    start,
    streaming,
    reading,
    pipeline,
)

if __name__ == "__main__":
    chosen = sys.argv[1:]
    table = Table("Work", "Measured", "Ratio", "Target", "Met")
    for benchmark in BENCHMARKS:
        if chosen and benchmark.__name__ not in chosen:
            continue
        print(f"Running {benchmark.__name__}", file=sys.stderr)
        with tempfile.TemporaryDirectory() as scratch:
            for row in benchmark(Path(scratch)):
                met = "yes" if row.met else "NO"
                table.add_row(row.work, row.measured, row.ratio, row.target, met)
    Console(width=None if sys.stdout.isatty() else 170).print(table)
