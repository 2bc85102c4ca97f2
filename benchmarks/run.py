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

if __name__ == "__main__":
    table = Table("Work", "Measured", "Ratio", "Target", "Met")
    for benchmark in (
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
    ):
        if benchmark.__name__ in sys.argv or len(sys.argv) == 1:
            print(f"Running {benchmark.__name__}", file=sys.stderr)
            with tempfile.TemporaryDirectory() as scratch:
                for row in benchmark(Path(scratch)):
                    table.add_row(*row[:4], "yes" if row.met else "NO")
    Console(width=None if sys.stdout.isatty() else 170).print(table)
