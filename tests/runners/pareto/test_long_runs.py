"""Stops, checkpoints, workers and the choice of solver change no point."""

import itertools
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import planfront
from planfront.data.writing.workbook import write_workbook
from planfront.models.linear import FORMULATION
from planfront.models.shared.goals.tables import schema_of
from planfront.runners.parallel.local import LocalWorkers
from planfront.runners.pareto import headway, race
from planfront.runners.solvers.glpk import Glpk
from planfront.runners.solvers.highs import Highs
from support import assert_points, linear_tables, run_cli

pytestmark = pytest.mark.slow

on_posix = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


def staircase(top, count=2):
    """Whole x, y, ... that sum to `top`: every way is a point of the front."""
    source = linear_tables(
        [("max", unit) for unit in np.eye(count)], [([1] * count, "<=", top)], "integer", upper=top
    )
    return source, [
        (*p, top - sum(p)) for p in itertools.product(range(top + 1), repeat=count - 1) if sum(p) <= top
    ]


def saved(source, path):
    write_workbook(
        path, schema_of(FORMULATION), {name: t for name, t in source.items() if name != "settings"}
    )
    return path


def interrupt_after(monkeypatch, solves):
    calls, working = itertools.count(1), Highs.minimise

    def interrupting(*arguments):
        outcome = working(*arguments)
        if next(calls) == solves:
            signal.raise_signal(signal.SIGINT)
        return outcome

    monkeypatch.setattr(Highs, "minimise", interrupting)


@pytest.mark.parametrize("count", [2, 3])
def test_ctrl_c_gives_points_from_all_over_the_front(monkeypatch, count):
    top = 1000 if count == 2 else 60
    interrupt_after(monkeypatch, 60)
    front = planfront.pareto(staircase(top, count)[0], solver="highs", algorithm="region")
    assert (front.status, front.complete, front.cut_short) == ("feasible", False, True)
    assert (front.points.sum(axis=1) == top).all()
    for name in front.objectives:
        assert np.diff(np.unique([0, *front.points[name], top])).max() <= 0.4 * top


def test_a_time_limit_exits_4_with_points_written(tmp_path):
    book = saved(staircase(10**5)[0], tmp_path / "stairs")
    code, out, _ = run_cli("pareto", book, "--time-limit", 1, "--json", "--out", tmp_path / "front")
    front = json.loads(out)
    assert (code, front["complete"]) == (4, False)
    assert {point["f0"] + point["f1"] for point in front["points"]} == {10**5}
    assert (tmp_path / "front" / "points.csv").exists()


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("linear", {"algorithm": "region"}),
        ("coastal", {"algorithm": "region"}),
        ("transport", {}),
        ("goal", {}),
        ("flood", {}),
        ("linear", {"points": 12}),
    ],
)
def test_a_checkpoint_resumes_to_the_same_front(monkeypatch, tmp_path, model, options):
    source, options = planfront.example(model), options | {"solver": "highs"}
    whole = planfront.pareto(source, **options)
    with monkeypatch.context() as patch:
        interrupt_after(patch, whole.solves // 2)
        assert planfront.pareto(source, checkpoint=tmp_path / "kept", **options).cut_short
    with (tmp_path / "kept").open("a") as file:
        file.write('0badc0de ["torn by a ki')
    resumed = planfront.pareto(source, checkpoint=tmp_path / "kept", **options)
    assert_points(resumed, whole.points.to_numpy())
    assert (resumed.complete, resumed.solves < whole.solves) == (whole.complete, True)
    assert planfront.pareto(source, checkpoint=tmp_path / "kept", **options).solves == 0


def test_other_files_are_refused_and_left_alone(tmp_path):
    planfront.pareto(staircase(3)[0], checkpoint=(kept := tmp_path / "kept"))
    text = kept.read_text()
    for content, words in (
        (text, "other data"),
        (text.replace('"version": 1', '"version": 9'), "later"),
        ("notes", "not a"),
    ):
        kept.write_text(content)
        with pytest.raises(planfront.InputError, match=words):
            planfront.pareto(staircase(4)[0], checkpoint=kept)
        assert kept.read_text() == content


def test_a_checkpoint_of_format_1_still_opens(tmp_path):
    source, expected = staircase(5)
    kept = shutil.copy(Path(__file__).with_name("checkpoint-format-1.txt"), tmp_path)
    front = planfront.pareto(source, checkpoint=kept, solver="highs")
    assert_points(front, expected)
    assert front.solves == 0


def test_stored_work_that_a_penalty_blurred_is_done_again(tmp_path):
    # This checkpoint of format 1 proves, wrongly, that the front has only its last two points.
    path = shutil.copy(Path(__file__).with_name("checkpoint-with-a-penalty.txt"), tmp_path)
    source = linear_tables(
        [("min", [10.1, 12.2, 14.3, 1e10]), ("min", [3, 2, 1, 0])], [([1] * 4, "=", 1)], "binary"
    )
    assert_points(planfront.pareto(source, checkpoint=path), [(10.1, 3), (12.2, 2), (14.3, 1), (1e10, 0)])
    assert planfront.pareto(source, checkpoint=path).solves == 0


def wait_for_lines(path, count, process):
    while not (path.exists() and path.read_bytes().count(b"\n") >= count):
        assert process.poll() is None
        time.sleep(0.01)


@on_posix
def test_a_killed_run_resumes(tmp_path):
    source, expected = staircase(150)
    command = [
        sys.executable,
        "-m",
        "planfront",
        "pareto",
        saved(source, tmp_path / "stairs"),
        "--solver",
        "cbc",
        "--algorithm=region",
    ]
    with subprocess.Popen(
        [*command, "--checkpoint", tmp_path / "kept"], stdout=subprocess.DEVNULL
    ) as process:
        wait_for_lines(tmp_path / "kept", 30, process)
        process.kill()
    front = planfront.pareto(source, checkpoint=tmp_path / "kept", solver="glpk")
    assert front.complete
    assert_points(front, expected)


@on_posix
def test_ctrl_c_at_a_terminal_stops_workers_and_exits_4(tmp_path):
    book = saved(staircase(10**5)[0], tmp_path / "stairs")
    command = [
        sys.executable,
        "-m",
        "planfront",
        "pareto",
        book,
        "--json",
        "--algorithm=region",
        "--workers",
        "2",
        "--checkpoint",
        tmp_path / "kept",
    ]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, start_new_session=True
    ) as process:
        wait_for_lines(tmp_path / "kept", 60, process)
        os.killpg(process.pid, signal.SIGINT)
        out, err = process.communicate()
    assert (process.returncode, b"Traceback" in err) == (4, False)
    assert len(json.loads(out)["points"]) > 20


def test_workers_need_no_main_guard(tmp_path):
    source, expected = staircase(12, 3)
    call = f"planfront.pareto({str(saved(source, tmp_path / 's'))!r}, workers=2, algorithm='region')"
    script = f"import planfront\nprint(len({call}.points))"
    (tmp_path / "script.py").write_text(script)
    assert (
        subprocess.check_output([sys.executable, tmp_path / "script.py"], text=True) == f"{len(expected)}\n"
    )


@on_posix
def test_a_dead_worker_loses_no_points(monkeypatch):
    source, expected = staircase(10, 3)
    calls, working = itertools.count(), LocalWorkers.submit

    def submit_and_kill(self, *arguments):
        working(self, *arguments)
        if next(calls) == 20:
            os.kill(next(iter(self.executor._processes)), signal.SIGKILL)

    monkeypatch.setattr(LocalWorkers, "submit", submit_and_kill)
    front = planfront.pareto(source, workers=2, solver="glpk", algorithm="region")
    assert front.complete
    assert_points(front, expected)


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("flood", {}),
        ("linear", {"points": 15}),
        pytest.param("terminal", {"points": 8}, marks=pytest.mark.slow),
    ],
)
def test_workers_solve_ahead_for_segments_and_spread(monkeypatch, model, options):
    source, options = planfront.example(model), options | {"solver": "highs"}
    alone, at_once, submit = planfront.pareto(source, **options), [], LocalWorkers.submit

    def counting(self, *arguments):
        submit(self, *arguments)
        at_once.append(len(self.pending))

    monkeypatch.setattr(LocalWorkers, "submit", counting)
    shared = planfront.pareto(source, workers=2, **options)
    assert max(at_once) >= 2
    assert (shared.algorithm, shared.complete) == (alone.algorithm, alone.complete)
    assert_points(shared, alone.points.to_numpy(), 1e-5)


def test_a_slow_run_names_the_gap_early(monkeypatch, tmp_path):
    monkeypatch.setattr(headway, "_MOST_WAIT", 0.05)
    working = Highs.minimise

    def slowly(*arguments):
        time.sleep(0.1)
        return working(*arguments)

    monkeypatch.setattr(Highs, "minimise", slowly)
    command = ["pareto", saved(staircase(2)[0], tmp_path / "stairs"), "--solver=highs", "--algorithm=region"]
    code, _, said = run_cli(*command)
    assert (code, said.count("note: proving every point is slow"), said.count("--gap")) == (0, 1, 1)
    code, out, _ = run_cli(*command, "--time-limit=0.15", "--json")
    assert (code, "--gap" in json.loads(out)["warnings"][-1]) == (4, True)


def test_auto_takes_the_quickest_solver_and_says_so(monkeypatch):
    times = {"glpk": 0.4, "highs": 0.2, "scip": 0.1, "cbc": np.inf}
    monkeypatch.setattr(race, "_trial", lambda space, run: times[run.solver])
    source, expected = staircase(4)
    front = planfront.pareto(source, algorithm="region")
    assert (front.solver, front.solver_seconds) == ("scip", times)
    assert_points(front, expected)


def test_highs_takes_over_from_a_winner_that_fails(monkeypatch):
    def failing(*arguments):
        raise planfront.SolverError("stalled")

    monkeypatch.setattr(race, "_trial", lambda space, run: 0.1 if run.solver == "glpk" else np.inf)
    monkeypatch.setattr(Glpk, "minimise", failing)
    source, expected = staircase(4)
    front = planfront.pareto(source, algorithm="region")
    assert (front.solver, front.complete) == ("highs", True)
    assert_points(front, expected)
