"""A folder shows the present inputs, and a run ends as a whole."""

import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

from helpers import planted, sccanet, write_inputs
from sccanet import load_results

ONE = {"methods": ["multistart"]}
ENDLESS = ONE | {"multistart": {"rounds": 400_000}, "grain": {"rounds_per_job": 400_000}}


def test_inputs_count_by_content_and_earlier_results_are_set_aside(tmp_path):
    table, sheet, _ = planted()
    sheet["room"] = ["hot\x1b[2J"] * 24 + ["icy\x1b[2J"] * 24
    table.iloc[:6, :24] += 5
    out, look = tmp_path / "out", {"figures": {"formats": ["svg"]}}
    run = ["run", "--config", write_inputs(tmp_path, table, sheet, **look), "--out", out]
    (tmp_path / "file").touch()
    homeless = {key: value for key, value in os.environ.items() if not key.startswith("XDG")}
    homeless |= {"HOME": f"{tmp_path}/file/home", "NUMBA_CACHE_DIR": os.path.expanduser("~/.cache")}
    assert "\x1b" not in sccanet(*run, env=homeless)
    assert not any(b"\x1b" in path.read_bytes() for path in out.rglob("*.svg"))
    (tmp_path / "samples.tsv").touch()
    assert "Nothing has changed" in sccanet(*run)

    old_fits = shutil.copy(out / "work/multistart/fits/b0.npz", tmp_path)
    (out / "scca/mine.txt").write_text("mine")
    write_inputs(
        tmp_path,
        table[::-1].set_axis(table.index),
        sheet.assign(room=sheet["room"][::-1].tolist()),
        **ONE,
    )
    for path in tmp_path.glob("*.tsv"):
        os.utime(path, (1, 1))
    shutil.rmtree(out / ".snakemake")  # as in a folder that was copied without it
    sccanet(*run)
    best = load_results(out)["multistart"].traits.query("trait == 'room'").iloc[0]
    assert best["highest"].startswith("icy")
    assert [path.name for path in (out / "scca").iterdir()] == ["mine.txt"]
    assert not list(out.glob("multistart/figures/*.svg"))
    assert (out / "earlier/scca/modules.tsv").exists()

    shutil.copy(old_fits, out / "work/multistart/fits")
    assert "made from other data" in sccanet(*run, ok=False)


def alive(processes):
    with suppress(psutil.NoSuchProcess):
        return [p for p in processes if p.is_running() and p.status() != psutil.STATUS_ZOMBIE]
    return alive(processes)


@contextmanager
def in_mid_fit(folder):
    config = write_inputs(folder, *planted()[:2], **ENDLESS)
    command = [sys.executable, "-m", "sccanet", "run", "--config", config, "--out", folder / "out"]
    with open(folder / "terminal", "w") as terminal:
        run = subprocess.Popen(command, stdout=terminal, stderr=terminal, start_new_session=True)
    while not (folder / "out/logs/fit_multistart/b0.log").exists():
        assert run.poll() is None
        time.sleep(0.05)
    family = psutil.Process(run.pid).children(recursive=True)
    try:
        yield run, family
        run.wait(30)
        deadline = time.monotonic() + 15
        while alive(family) and time.monotonic() < deadline:
            time.sleep(0.1)
        assert not alive(family)
    finally:
        with suppress(ProcessLookupError):
            os.killpg(run.pid, signal.SIGKILL)
        run.wait()


@pytest.mark.parametrize(("stop", "status"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGKILL", -9)])
def test_a_signal_ends_every_job(tmp_path, stop, status):
    with in_mid_fit(tmp_path) as (run, _):
        (os.killpg if stop == "SIGINT" else os.kill)(run.pid, signal.Signals[stop])
    assert run.returncode == status
    last = (tmp_path / "terminal").read_text().splitlines()[-1]
    assert last.startswith("Interrupted") == (status > 0)


def test_a_job_that_is_killed_says_so(tmp_path):
    with in_mid_fit(tmp_path) as (_, family):
        (worker,) = [p for p in family if any("b0.log" in file.path for file in p.open_files())]
        worker.kill()
    assert (
        "fit_multistart was killed by SIGKILL. The usual cause is too little memory"
        in (tmp_path / "terminal").read_text()
    )
