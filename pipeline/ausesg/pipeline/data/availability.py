"""Fit a dataset's description to the files that are there."""

from pathlib import Path
from typing import TypeVar

from ausesg.basics.errors import InputError
from ausesg.pipeline.data.declarations import Series, Source
from ausesg.pipeline.data.description import Dataset
from ausesg.pipeline.data.findings import Finding

S = TypeVar("S", bound=Source)


def available(dataset: Dataset, folder: Path) -> tuple[Dataset, list[Finding]]:
    """The description without its missing optional sources, and a note of what that cost.

    A stand-in takes the place of sources that are all missing. A series that is left with no
    source goes, with all that is built from it, unless a model cannot do without it. So do the
    parts that only those were built from.
    """
    missing: set[str] = set()
    findings = []

    def absent(source: Source) -> bool:
        return source.file is not None and not (folder / source.file).is_file()

    def present(name: str, sources: list[S]) -> list[S]:
        own = [source for source in sources if not source.stand_in]
        missing.update(str(s.file) for s in own if absent(s) and not s.optional)
        for file in dict.fromkeys(s.file for s in own if absent(s)):
            findings.append(Finding(name, "optional source", "note", f"{file} is missing"))
        kept = [source for source in own if not absent(source)]
        return kept or [source for source in sources if source.stand_in and not absent(source)]

    curve = dataset.curve
    if curve:
        sources = present("curve", curve.sources)
        curve = curve.model_copy(update={"sources": sources}) if sources else None
    series = {name: _with(own, present(name, own.sources)) for name, own in dataset.series.items()}
    yields, added, cast = curve.years() if curve else {}, dataset.added(), dataset.cast()

    def whole(name: str) -> bool:
        if name not in series:
            return name in yields
        own = series[name]
        base = added[name].follows if name in added else None
        rests_on = [*own.needs, cast.get(base, base)] if base else own.needs
        return bool(own.sources or own.needs) and all(map(whole, rests_on))

    declared = dataset.everything()

    def files_behind(name: str) -> set[str]:
        own = {str(source.file) for source in declared[name].sources if absent(source)}
        return own.union(*map(files_behind, declared[name].needs))

    for name in (dataset.house, dataset.stock, *(v.name for v in dataset.variables())):
        if not whole(name):
            missing |= files_behind(name)
    if missing:
        raise InputError(
            f"missing: {', '.join(sorted(str(folder / file) for file in missing))}. Save the files "
            "there (`ausesg fetch` downloads the public ones), or correct data.folder in "
            "params.yaml or the dataset description."
        )
    parts = {part for own in series.values() for part in own.needs}
    wanted = {*cast.values(), *added, *(variable.name for variable in dataset.variables())}
    wanted |= {name for name, own in series.items() if name not in parts or own.bond_maturity}
    used = dataset.model_copy(update={"series": series}).behind(filter(whole, wanted))
    kept = {name: own for name, own in series.items() if name in used}
    roles = {role: name for role, name in dataset.roles.items() if whole(name)}
    return dataset.model_copy(update={"curve": curve, "series": kept, "roles": roles}), findings


def _with(series: Series, sources: list[Source]) -> Series:
    """A stand-in gives the series its own label, so that it cannot pass for the real thing."""
    if sources and (label := sources[0].stand_in):
        series = series.model_copy(update={"label": label, "stands_in_for": f"the {series.label}"})
    return series.model_copy(update={"sources": sources})
