"""What surrounds every stage: worker processes, interruption, and the report's marks."""

import os
import signal
import subprocess
import sys
import threading
from operator import call
from pathlib import Path

import psutil
import pytest
from dvc.repo import Repo

from ausesg import InputError
from ausesg.basics import files
from ausesg.basics.processes import cores, in_processes
from ausesg.stages.runner import mark_report_out_of_date
from helpers import edit_yaml, make_workspace, run_stages, stages

WAITING = """
import os, time
from ausesg.basics.processes import in_processes
from ausesg.stages.runner import run

def wait(_):
    os.write(1, b"started\\n")
    time.sleep(600)

if __name__ == "__main__":
    run(lambda settings: in_processes(wait, range(9)))
"""


def python(code, folder, **variables):
    options = {"cwd": folder, "env": os.environ | variables, "capture_output": True}
    done = subprocess.run([sys.executable, "-c", code], **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.slow
def test_processes_keep_the_order_and_pass_errors_on_beside_another_thread_too():
    assert in_processes(abs, range(0, -9, -1)) == list(range(9))
    assert in_processes(call, [cores]) == [1]
    with pytest.raises(ValueError, match="'x'"):
        in_processes(int, "1x3")
    with pytest.raises(InputError, match="worker process was killed"):
        in_processes(os._exit, [1])
    (other := threading.Timer(600, print)).start()
    try:
        assert in_processes(abs, [-1]) == [1]
    finally:
        other.cancel()


@pytest.mark.slow
@pytest.mark.parametrize("how", ["Ctrl-C", "kill"])
def test_a_stopped_stage_is_quiet_and_leaves_no_workers(tmp_path, how):
    (make_workspace(tmp_path) / "stage.py").write_text(WAITING)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    stage = psutil.Popen([sys.executable, "stage.py"], cwd=tmp_path, process_group=0, **pipes)
    assert stage.stdout.readline() == "started\n"
    assert stage.children()
    os.killpg(stage.pid, signal.SIGINT) if how == "Ctrl-C" else stage.kill()
    try:  # the pipes close only when the last worker has gone
        assert stage.communicate(timeout=60)[1] == ("Interrupted.\n" if how == "Ctrl-C" else "")
    except subprocess.TimeoutExpired:
        os.killpg(stage.pid, signal.SIGKILL)
        raise


def test_a_workbook_open_in_excel_is_named_and_the_marking_is_finished_later(tmp_path, monkeypatch):
    for name in ("figures", "tables.xlsx", "~$tables.xlsx", "zones"):
        (tmp_path / name).touch()
    (tmp_path / "index.html").write_text("<title>Report</title><body>")
    replace = Path.replace

    def as_on_windows(path, target):
        if path.suffix == ".xlsx":
            raise PermissionError(13, "used by another process")
        return replace(path, target)

    with monkeypatch.context() as patch, pytest.raises(InputError, match=r"xlsx: .*Close the file"):
        patch.setattr(Path, "replace", as_on_windows)
        mark_report_out_of_date(tmp_path)
    assert (tmp_path / "OUT-OF-DATE-zones").exists()
    page = (tmp_path / "index.html").read_text()
    mark_report_out_of_date(tmp_path)
    assert (tmp_path / "index.html").read_text() == page
    assert "OUT OF DATE" in page
    marked = {path.name.removeprefix("OUT-OF-DATE-") for path in tmp_path.glob("OUT-OF-DATE-*")}
    assert marked == {"figures", "tables.xlsx", "zones"}


@pytest.mark.slow
def test_a_stage_prints_any_name_in_a_narrow_code_page(tmp_path):
    code = "from ausesg.stages.runner import run; run(lambda _: print('\\u623f\\u4ef7 caf\\xe9'))"
    assert python(code, make_workspace(tmp_path), PYTHONIOENCODING="cp1252") == b"?? caf\xe9\n"


def test_the_first_stages_on_real_data_do_without_pandas(tmp_path):
    code = "import sys, ausesg.stages.parameters, ausesg.stages.sample; print(*sys.modules)"
    assert b"pandas" not in python(code, tmp_path).split()


@pytest.mark.slow
def test_the_filter_compiles_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "doubling.py").write_text("def double(x):\n    return 2 * x\n")
    (blocked := tmp_path / "__pycache__").touch()  # a file, so that even root can make no folder
    code = "import doubling, ausesg.pipeline.families.afns.kalman as k; "
    code += "print(k.compiled(doubling.double)(2))"
    places = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))
    assert python(code, tmp_path, **places) == b"4\n"


@pytest.mark.slow
def test_settings_that_dvc_has_seen_before_still_mark_the_report(tmp_path, monkeypatch):
    """DVC's run cache would restore the stage, and so run nothing that could mark it."""
    monkeypatch.chdir(make_workspace(tmp_path))
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    params, page = tmp_path / "params.yaml", tmp_path / "reports/index.html"
    first = params.read_bytes()
    with Repo() as dvc:
        dvc.reproduce("parameters")
        edit_yaml(params, {"var.lags": 2})
        dvc.reproduce("parameters")
        files.write(page, "<title>Two lags</title><body>")
        params.write_bytes(first)
        dvc.reproduce("parameters")
    assert "OUT OF DATE" in page.read_text()
    # New data reach the calibration without a change of settings, so it must always run too.
    assert {"outputs/test_vectors.json": {"persist": True}} in stages()["calibration"]["outs"]


@pytest.mark.slow
def test_a_comment_in_the_settings_leaves_the_report_alone(tmp_path):
    run_stages(make_workspace(tmp_path), "parameters")
    files.write(page := tmp_path / "reports/index.html", "<title>Report</title><body>")
    (params := tmp_path / "params.yaml").write_text(f"{params.read_text()}# Agreed.\n")
    run_stages(tmp_path, "parameters")
    assert "OUT OF DATE" not in page.read_text()
    (retired := tmp_path / "outputs/settings/retired").touch()
    run_stages(tmp_path, "parameters")
    assert not retired.exists()
