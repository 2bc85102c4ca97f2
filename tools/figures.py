"""Write the tables of docs/economy.md that quote the calibration `latest`."""

import re
from pathlib import Path

from ausesg import load_calibration
from ausesg.pipeline.families.economy.estimation.states import SHOCKS

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs/economy.md"


def table(header, rows):
    """A table in Markdown."""
    lines = [header, ["---" for _ in header], *rows]
    text = "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)
    return text.replace(" --- ", "---")


def filled(page, parts):
    """The page's text, with each part between its `<!-- made: name -->` and `<!-- end -->`."""
    text = page.read_text()
    for name, part in parts.items():
        before, mark, after = text.partition(f"<!-- made: {name} -->\n")
        old_part_ends = after.index("<!-- end -->")
        text = f"{before}{mark}\n{part}\n{after[old_part_ends:]}"
    return text


def quoted():
    """The page's text, with the figures of `latest` in its tables."""
    latest = load_calibration("latest")
    fitted = latest.models["economy"].parameters
    settings = latest.provenance.settings["economy"]
    means = _prior_rows(settings["means"], fitted, parameter_name="mean[{}]", form=".2%")
    dynamics = _prior_rows(settings["dynamics"], fitted, parameter_name="{}", form=".3g")
    header = ["Symbol", "Setting", "Prior (standard deviation)", "Fitted", "Standard error"]
    parts = {
        "means": table(header, means),
        "dynamics": table(header, dynamics),
        "shocks": table(["Shock", "Group", "Prior volatility", "On `latest`"], _shock_rows(fitted)),
        "tails": table(["Setting", "Value"], _tail_rows(settings)),
    }
    return filled(PAGE, parts)


def _prior_rows(priors, fitted, parameter_name, form):
    """Each setting's prior and fitted value, beside the symbol that the page already gives it."""
    on_page = re.findall(r"(?m)^\| (\$.*?) \| `(\w+)`", PAGE.read_text())
    symbols = {name: symbol for symbol, name in on_page}
    for name, (mean, deviation) in priors.items():
        estimate = fitted[parameter_name.format(name)]
        if deviation:
            prior = f"{mean:{form}} ({deviation:{form}})"
            cells = [prior, f"{estimate.value:{form}}", f"{estimate.standard_error:{form}}"]
        else:
            cells = [f"{mean:{form}}", "fixed", ""]
        yield symbols[name], f"`{name}`", *cells


def _shock_rows(fitted):
    for name, (prior, group) in SHOCKS.items():
        volatility = fitted[f"volatility[{name}]"].value
        yield f"`{name}`", group, f"{prior:.1%}" if prior else "a setting", f"{volatility:.2%}"


def _tail_rows(settings):
    """The bounds, the policy shock and the tails, without Python's brackets and quotes."""
    values = {name: settings[name] for name in ("floor", "softness", "ceiling", "policy")}
    values |= {f"tails.{name}": value for name, value in settings["tails"].items()}
    for name, value in values.items():
        yield f"`{name}`", re.sub(r"[\]\['{}]|\.0\b", "", str(value))


if __name__ == "__main__":
    PAGE.write_text(quoted())
