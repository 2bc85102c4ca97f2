"""Write the tables of docs/economy.md that quote the calibration `latest`."""

import re
from pathlib import Path

from ausesg import load_calibration
from ausesg.pipeline.families.economy.estimation.equations import SHOCKS

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs/economy.md"


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines).replace(" --- ", "---")


def filled(page, parts):
    """The page's text, with each part between its `<!-- made: name -->` and `<!-- end -->`."""
    text = page.read_text()
    for name, part in parts.items():
        before, mark, rest = text.partition(f"<!-- made: {name} -->\n")
        text = f"{before}{mark}\n{part}\n{rest[rest.index('<!-- end -->') :]}"
    return text


def quoted():
    """Each row keeps its symbol, and gets its figures."""
    latest = load_calibration("latest")
    fitted, settings = latest.models["economy"].parameters, latest.provenance.settings["economy"]
    found = re.findall(r"(?m)^\| (\$.*?) \| `(\w+)`", PAGE.read_text())
    symbols = {name: symbol for symbol, name in found}

    def rows(section, key, form):
        for name, (mean, sd) in settings[section].items():
            own = fitted[key.format(name)]
            figures = (
                (f"{own.value:{form}}", f"{own.standard_error:{form}}") if sd else ("fixed", "")
            )
            yield (
                symbols[name],
                f"`{name}`",
                f"{mean:{form}}" + f" ({sd:{form}})" * bool(sd),
                *figures,
            )

    header = ["Symbol", "Setting", "Prior (standard deviation)", "Fitted", "Standard error"]
    shocks = [
        (
            f"`{name}`",
            group,
            f"{prior:.1%}" if prior else "a setting",
            f"{fitted[f'volatility[{name}]'].value:.2%}",
        )
        for name, (prior, group) in SHOCKS.items()
    ]
    parts = {
        "means": table(header, rows("means", "mean[{}]", ".2%")),
        "dynamics": table(header, rows("dynamics", "{}", ".3g")),
        "shocks": table(["Shock", "Group", "Prior volatility", "On `latest`"], shocks),
        "tails": table(["Setting", "Value"], _tails(settings)),
    }
    return filled(PAGE, parts)


def _tails(settings):
    stated = {name: settings[name] for name in ("floor", "softness", "ceiling", "policy")}
    for name, value in (stated | {f"tails.{k}": v for k, v in settings["tails"].items()}).items():
        yield f"`{name}`", re.sub(r"[\]\['{}]|\.0\b", "", str(value))


if __name__ == "__main__":
    PAGE.write_text(quoted())
