"""dvc.yaml against the code, and the manual against the product."""

import inspect
import re
import runpy
import shlex
from pathlib import Path

import pytest
from matplotlib import pyplot
from ruamel.yaml import YAML
from typer.main import get_command

import ausesg
from ausesg import cli
from ausesg.generators.calibration.families import FAMILIES
from ausesg.generators.economy.inputs.assets.reading import Asset
from ausesg.generators.economy.inputs.market.schema import Market
from ausesg.pipeline.data.description import Dataset
from ausesg.pipeline.settings.params import Settings
from helpers import ROOT, SETTINGS, blocks, command, stages

PAGES = ["README.md", *sorted(p.relative_to(ROOT).as_posix() for p in ROOT.glob("docs/**/*.md"))]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.M | re.S)
# Output, diagrams and equations. The commands for Windows are untried, as their page says.
NOT_CODE = {"text", "csv", "mermaid", "math", "bat"}
# The blocks that need files or a workspace: by page, their languages and the test that runs them.
RUN_ELSEWHERE = {
    "docs/examples/bank_downturn.md": dict.fromkeys(("sh", "python", "yaml"), "test_examples"),
    "docs/examples/month_end.md": dict.fromkeys(("sh", "python", "yaml"), "test_pricing_examples"),
    "docs/examples/risk_measure.md": {"python": "test_examples"},
    "docs/market.md": {"yaml": "test_pricing_examples"},
    "docs/pricing.md": {"yaml": "test_pricing_examples"},
    "docs/recalibrating.md": {"sh": "test_pipeline", "yaml": "test_open"},
    "docs/results.md": {"yaml": "test_open"},
    "docs/sharing.md": {"sh": "test_workspace"},
}
# The commands that are not run as the manual has them, and what covers each.
NOT_RUN = {
    "make": ".ci/run calls `make test`, and test_pipeline runs `dvc repro`",
    "source .venv/bin/activate": "it is the shell's own",
    "pip install": "test_pipeline installs a wheel, and test_light_install uses the light list",
    "ausesg fetch": "test_fetch downloads from a server of its own",
    "dvc repro": "test_pipeline runs it on synthetic data, and test_open on the public data",
}


def test_the_schema_is_current():
    tool = runpy.run_path(ROOT / "tools/schema.py")
    assert tool["schema"]() == tool["PATH"].read_text(), "run `make schema`"


def test_every_stage_depends_on_the_code_and_every_family_reaches_the_calibration():
    assert all("${code}" in stage["deps"] for stage in stages().values())
    for family in FAMILIES:
        assert stages()[family]["cmd"].endswith(f"stages.fit {family}")
        assert f"outputs/{family}" in stages()["calibration"]["deps"]


@pytest.mark.parametrize("name", [name for name in stages() if name != "parameters"])
def test_each_stage_lists_the_parameters_that_its_script_reads(name):
    script = f"pipeline/families/{name}/fit.py" if name in FAMILIES else f"stages/{name}.py"
    text = (ROOT / "pipeline/ausesg" / script).read_text()
    main = re.search(r"^def (run|main)\(.*?(?=^\S)", text + "\n.", re.M | re.S)[0]
    for section in re.findall(r"(?<![.\w])settings\.([a-z_]+)", main):
        assert {f"outputs/settings/{section}", "outputs/settings"} & set(stages()[name]["deps"])


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """A folder with a synthetic stand-in for the one data file that the examples name."""
    (tmp_path / "f5-data.csv").write_text("Series ID,FILRHLBVS\n31/01/2020,5\n29/02/2020,5.1\n")
    monkeypatch.chdir(tmp_path)
    yield
    pyplot.close("all")


def run_commands(script, monkeypatch):
    for line in script.replace("\\\n", "").splitlines():
        match shlex.split(line, comments=True):
            case _ if line.startswith(tuple(NOT_RUN)):
                pass
            case ["ausesg", *arguments]:
                assert command(*arguments) == 0, line
            case ["cd", folder]:
                monkeypatch.chdir(folder)
            case [_, *_]:
                pytest.fail(f"no test runs `{line}`")


def merged(old, new):
    if not isinstance(old, dict) or not isinstance(new, dict):
        return new
    return old | {key: merged(old.get(key), value) for key, value in new.items()}


def try_edit(page, text):
    """The block must be a valid edit to a dataset's description, or else to params.yaml."""
    load = YAML(typ="safe").load
    edit = load(text)
    if page == "docs/datasets.md":
        edit = edit if "curve" in edit else {"series": edit}
        Dataset.model_validate(merged(load(ROOT / "raw_data/open.yaml"), edit))
    else:
        Settings.model_validate(merged(load(ROOT / "params.yaml"), edit))


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES)
def test_every_code_block_runs(page, scratch, monkeypatch):
    """In the page's order, as a reader would run them."""
    text, names = (ROOT / page).read_text(), {}
    found, elsewhere = FENCED.findall(text), RUN_ELSEWHERE.get(page, {})
    assert 2 * len(found) == text.count("```"), "a block is indented, or is not closed"
    for language, code in found:
        if language in elsewhere or language in NOT_CODE:
            continue
        if language == "python":
            exec(code, names)
        elif language == "sh":
            run_commands(code, monkeypatch)
        else:
            assert language == "yaml", f"no test runs a block of {language!r}"
            try_edit(page, code)


@pytest.mark.parametrize("page", RUN_ELSEWHERE)
def test_the_blocks_that_run_elsewhere_have_their_tests(page):
    for language, test in RUN_ELSEWHERE[page].items():
        assert blocks(page, language)
        source = next(ROOT.glob(f"tests/**/{test}.py")).read_text()
        assert re.search(rf'{page}|"{Path(page).stem}"', source)
        assert f'"{language}")' in source


def prose(path):
    return re.sub(r"\$\$.*?\$\$", "", FENCED.sub("", path.read_text()), flags=re.S)


def links(page):
    """Each as a file and an anchor, which may be empty."""
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose(path := ROOT / page)):
        file, _, anchor = link.partition("#")
        yield (path.parent / file).resolve() if file else path, anchor


def anchors(path):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"(?m)^#+ (.*)", prose(path))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_every_link_leads_to_a_file_and_a_heading(page):
    dead = [
        f"{file.name}#{anchor}"
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]
    assert dead == []


def test_the_readme_links_every_page():
    assert {ROOT / page for page in PAGES[1:]} <= {file for file, _ in links("README.md")}


@pytest.mark.parametrize(
    ("heading", "key"),
    [
        ("The long run", "long_run"),
        ("Links between series", "links"),
        ("Shares and wages", "moves"),
        ("Responses to stresses", "responses"),
        ("Credit", "credit"),
    ],
)
def test_the_manuals_bands_are_the_defaults(heading, key):
    section = (ROOT / "docs/validation.md").read_text().split(f"## {heading}\n")[1].split("\n#")[0]
    cells = re.findall(r"\| (?:Under|([-\d.]+)%? to) ([-\d.]+)(%| points|) \|\n", section)
    stated = []
    for *ends, unit in cells:
        exponent = "e-2" if unit else ""
        stated.append([float(f"{end or 0}{exponent}") for end in ends])
    assert stated == list(SETTINGS.validation.model_dump(mode="json")[key].values())


def options(group):
    for subcommand in group.commands.values():
        yield from (flag for p in subcommand.params for flag in p.opts if flag.startswith("--"))
        if hasattr(subcommand, "commands"):
            yield from options(subcommand)


def test_the_api_reference_has_all_that_is_public():
    text = (ROOT / "docs/api.md").read_text()
    members = [*vars(ausesg.ScenarioSet), *ausesg.ScenarioSet.__annotations__]
    keys = [
        field.alias or name for kind in (Market, Asset) for name, field in kind.model_fields.items()
    ]
    public = {*ausesg.__all__, *members, *keys, *options(get_command(cli.app))} - {"curve_source"}
    named = set(re.findall(r"(?m)(?:`|^)([\w-]+)[`( ]", text))
    assert {name for name in public - named if not name.startswith("_")} == set()


@pytest.mark.parametrize("name", [name for name in ausesg.__all__ if name.islower()])
def test_the_api_reference_has_each_functions_arguments_and_defaults(name):
    text = (ROOT / "docs/api.md").read_text()
    shared = ", ".join(re.findall(r"(?m)^\| `(\w+=\w+)` \|", text))
    written = re.search(rf"{name}\((.*?)\)", text, re.S)[1].replace("...", shared)
    theirs, ours = (
        inspect.signature(function).parameters.values()
        for function in (eval(f"lambda {' '.join(written.split())}: 0"), getattr(ausesg, name))
    )
    assert {(p.name, p.kind, p.default) for p in theirs} == {
        (p.name, p.kind, p.default) for p in ours
    }


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    [
        "",
        "init",
        "read",
        "fetch",
        "diff",
        "check",
        "simulate",
        "simulate economy",
        "simulate var",
        "simulate afns",
        "simulate equity",
    ],
)
def test_every_command_has_help_with_an_example(words, scratch, capsys):
    assert command(*words.split(), "--help") == 0
    example = re.search(r"Example.*:\n +ausesg (.*)", capsys.readouterr().out)[1]
    assert example.startswith(words)
    if words not in ("fetch", "diff", "check"):  # they need a network, or files
        assert command(*example.split()) == 0
