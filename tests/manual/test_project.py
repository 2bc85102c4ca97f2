"""dvc.yaml against the code, and the manual against the product."""

import re
import runpy
import shlex

import pytest

from ausesg.generators.calibration.families import FAMILIES
from helpers import ROOT, blocks, command, stages

PAGES = ["README.md", *(f"docs/{path.name}" for path in sorted(ROOT.glob("docs/*.md")))]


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


@pytest.mark.parametrize("page", PAGES)
def test_the_manuals_examples_run_and_its_links_lead_somewhere(page, scratch):
    """Installing, and the commands that need a workspace, are run by test_pipeline."""
    if page != "docs/recalibrating.md":
        for line in "".join(blocks(page, "sh")).replace("\\\n", "").splitlines():
            if re.match("ausesg (simulate|read|init|check)", line):
                assert command(*shlex.split(line, comments=True)[1:]) == 0, line
    exec("".join(blocks(page, "python")), {})
    for link in re.findall(r"\]\(([^)#]+)", (ROOT / page).read_text()):
        assert ((ROOT / page).parent / link).exists(), link


@pytest.mark.parametrize(
    "words",
    [
        "",
        "init",
        "read",
        "fetch",
        "diff",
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
    if words not in ("fetch", "diff"):
        assert command(*example.split()) == 0
