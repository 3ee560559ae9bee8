import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import scdgen
from conftest import ROOT, need, run_command

# A search that isn't stopped ends after this many seconds, and so fails its test instead of hanging it.
HARD = {"minimize": "variance", "recourse": "optimal", "time_limit": 120}


@pytest.fixture(autouse=True)
def hearing_ctrl_c():
    """A shell starts its background jobs, as CI may be, with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def wine_mean(_=None):
    return round(scdgen.solve("cases/wine", minimize="mean").row().mean)


def interrupt_once(when):
    """A progress function that sends this process Ctrl-C."""
    sent = []

    def watch(progress):
        if not sent and when(progress):
            sent.append(threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)))
            sent[0].start()

    return watch


@pytest.mark.parametrize("options", [{}, {"method": "extensive"}, {"solver": "highs"}], ids=str)
def test_ctrl_c_stops_a_solve_and_frees_its_folder(hard_case, options):
    if "solver" in options:
        need("highs")
    for _ in range(2):
        watch = interrupt_once(lambda progress: progress.step == "variance")
        with pytest.raises(KeyboardInterrupt):
            scdgen.solve(hard_case, out="results", progress=watch, **HARD, **options)
    assert wine_mean() == 1_853_385


def test_the_interpreter_ends_well_straight_after_ctrl_c(hard_case):
    hard_case.save("hard")
    script = """
import os, signal, threading, scdgen
threading.Timer(1.5, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    scdgen.solve("hard", minimize="variance", method="extensive", time_limit=120)
except KeyboardInterrupt:
    print("stopped")
"""
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert (ran.returncode, ran.stdout, ran.stderr) == (0, "stopped\n", "")


def test_the_rows_that_were_finished_come_with_the_exception():
    cancel = threading.Event()
    with pytest.raises(scdgen.Cancelled) as raised:
        scdgen.solve("cases/wine", method="extensive", cancel=cancel, progress=lambda it: it.done > 1 and cancel.set())
    rows = raised.value.table.rows
    assert (round(rows[1].mean), rows[1].status, rows[-1].status) == (2_086_941, "optimal", "no_solution")


def test_ctrl_c_at_the_very_end_loses_nothing():
    def interrupt(progress):
        if progress.done == 55:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as raised:
        scdgen.solve("cases/wine", progress=interrupt)
    assert raised.value.table.main["status"] == ["optimal"] * 55


def test_other_threads_run_during_a_solve_and_can_cancel_it(hard_case):
    started, cancel = threading.Event(), threading.Event()
    options = {**HARD, "out": "results"}
    with ThreadPoolExecutor() as pool:
        slow = pool.submit(
            scdgen.solve, hard_case, cancel=cancel, progress=lambda it: it.designs and started.set(), **options
        )
        try:
            assert started.wait(120)
            assert list(pool.map(wine_mean, range(3))) == [1_853_385] * 3
            with pytest.raises(scdgen.FolderInUse):
                scdgen.solve(hard_case, **options)
            assert not slow.done()
        finally:
            cancel.set()
        assert isinstance(slow.exception(), scdgen.Cancelled)


def test_progress_comes_on_the_callers_thread_and_ends_at_the_total(capsys):
    seen = []
    scdgen.solve("cases/wine", progress=lambda progress: seen.append((threading.get_ident(), progress)))
    assert {thread for thread, _ in seen} == {threading.get_ident()}
    assert (seen[-1][1].done, seen[-1][1].total) == (55, 55)
    scdgen.solve("cases/wine", progress=True)
    assert "[55/55]" in capsys.readouterr().err


def test_an_exploration_goes_on_after_an_interruption():
    cancel = threading.Event()
    steps = scdgen.explore("cases/wine", recourse="optimal", budget=2_200_000, cancel=cancel)
    steps.give_way(risk=0.01)
    cancel.set()
    with pytest.raises(scdgen.Cancelled):
        steps.give_way(mean="10%")
    cancel.clear()
    assert [row.id for row in steps.give_way(mean="10%").rows] == ["step1", "step2", "step3"]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning", "ignore:.*fork:RuntimeWarning")
def test_a_forked_process_can_solve_after_its_parent_has():
    scdgen.build("cases/wine", "models", goal=1)
    assert wine_mean() == 1_853_385
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(wine_mean, range(2)).get(120) == [1_853_385] * 2


def test_the_command_keeps_its_exit_codes(hard_case):
    assert run_command("--version").stdout == f"scdgen {scdgen.__version__}\n"
    assert "Usage: scdgen run" in run_command("run", "--help").stdout
    assert [run_command(*line.split()).returncode for line in ["run nowhere", "run --nonsense"]] == [2, 2]
    hard_case.save("hard")
    command = [
        sys.executable,
        "-m",
        "scdgen",
        *["run", "hard", "--minimize", "variance", "--recourse", "optimal", "--out", "results"],
    ]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as running:
        while not os.path.exists("results/run.json"):
            assert running.poll() is None
            threading.Event().wait(0.02)
        running.send_signal(signal.SIGINT)
        assert (running.communicate()[1], running.returncode) == ("interrupted\n", 130)


def test_slurm_starts_this_same_scdgen_from_python_and_from_the_command():
    need("slurmctld")
    if os.geteuid() != 0:
        pytest.skip("a Slurm of our own needs root")
    script = """
import scdgen, subprocess, sys
print(round(scdgen.solve("cases/wine", goal=29, executor="slurm", out="one").row().mean), flush=True)
subprocess.run([sys.executable, "-m", "scdgen", *"run cases/wine --goal 2 --executor slurm --out two".split()], check=True)
"""
    command = [ROOT / "scripts/with-slurm.sh", sys.executable, "-c", script]
    ran = subprocess.run(command, capture_output=True, text=True, check=False)
    assert ran.stdout.startswith("1853385\n") and "2,086,941" in ran.stdout, ran.stderr
