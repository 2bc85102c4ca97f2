"""Run the worked examples, and keep their pages' quotations current."""

import contextlib
import io
import re
import runpy
from types import SimpleNamespace

from matplotlib import image, pyplot, rc_context

from helpers import ROOT, blocks


def run(name, folder):
    """A script's own names, with what it `printed` and the `picture` that it saved."""
    with contextlib.chdir(folder), contextlib.redirect_stdout(io.StringIO()) as out, rc_context():
        names = runpy.run_path(ROOT / f"examples/{name}.py")
    pyplot.close("all")
    return SimpleNamespace(**names, printed=out.getvalue(), picture=folder / f"{name}.png")


def assert_quoted(name, printed, picture=None):
    """The page quotes this output, shows this picture, and has links that lead somewhere."""
    page = ROOT / f"docs/examples/{name}.md"
    assert blocks(page, "text") == [printed], "run this file of tests as a script"
    links = re.findall(r"\]\(([^)#]+)", page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []
    if picture:
        assert image.imread(picture).std() > 0
        assert f"../figures/{name}.png" in links


def requote(name, printed):
    page = ROOT / f"docs/examples/{name}.md"
    before, after = re.split(r"(?ms)^```text\n.*?^```", page.read_text())
    page.write_text(f"{before}```text\n{printed}```{after}")
