"""From a `simulate` command's options to its file, with progress and a closing summary."""

import sys
from typing import TYPE_CHECKING, Any

from ausesg.basics.errors import InputError
from ausesg.cli.simulate_options import number

if TYPE_CHECKING:
    from ausesg.generators.catalogue import Choice


def write(
    choice: "Choice", options: dict[str, Any], inputs: tuple[Any, ...] = (), **specific: Any
) -> None:
    """`options` holds the command's arguments; those that they all share are used here. `inputs`
    are the economy model's market, views, conditions, assets and cause."""
    from rich.console import Console
    from rich.progress import Progress

    from ausesg.generators.catalogue import with_inputs
    from ausesg.generators.scenario_files.cluster import cluster
    from ausesg.generators.scenario_files.writer import write_scenarios
    from ausesg.generators.scenarios.engine import threads
    from ausesg.generators.scenarios.request import make_request, whole_number, with_maturities

    names, count, out = options["variables"], options["workers"], options["out"]
    request = make_request(
        *choice,
        *(options[key] for key in ("years", "paths", "frequency")),
        seed=options["seed"],
        antithetic=options["antithetic"],
        variables=None if names is None else [name.strip() for name in names.split(",")],
        **specific,
    )
    if inputs:
        request = with_inputs(request, *inputs)
    if (maturities := options.get("maturities")) is not None:
        request = with_maturities(
            request, [number("--maturities", t) for t in maturities.split(",")]
        )
    if count is not None and options["scheduler"]:
        raise InputError("--workers counts local threads, so leave it out with --scheduler.")
    count = None if count is None else whole_number("--workers", count)
    pool = cluster(options["scheduler"]) if options["scheduler"] else threads(count)
    bar = Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty())
    try:
        with pool as workers, bar:
            task = bar.add_task("starting")
            about = write_scenarios(
                request,
                out,
                workers,
                options["format"],
                lambda phase, done, steps: bar.update(
                    task, description=phase, completed=done, total=steps
                ),
                any_seed=options["seed"] is None,
                tell=lambda news: print(f"Note: {news}", flush=True),
            )
    except KeyboardInterrupt:
        print("Interrupted. Run the same command to resume.", file=sys.stderr)
        raise
    source = options["calibration"] or "as shipped; --calibration chooses another"
    print(f"Wrote {request.subset or request.paths:,} paths of the {request.model.label} to {out}")
    print(f"Seed {about['seed']}; calibration {about['calibration_id']} ({source})")
    synthetic = ["fitted to SYNTHETIC data"] if about["synthetic"] else []
    for warning in synthetic + request.warnings:
        print(f"Warning: {warning}")
    for note in request.origin.notes:
        print(f"Note: {note}")
