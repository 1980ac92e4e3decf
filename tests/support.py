"""Helpers shared by the tests."""

import contextlib
import io
import json
import os
import shutil
import subprocess
from pathlib import Path
from textwrap import dedent
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import planfront
from planfront.runners.cli.commands import app
from planfront.runners.pareto import auto

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
SOLVERS = ["highs", "glpk", "cbc", "scip"]


def shared(*parts):
    """A path in the folder of reference cases, which only CI insists on."""
    if not SHARED.is_dir() and not os.environ.get("CI"):
        pytest.skip("the reference cases are not beside this checkout, in ../shared")
    return SHARED.joinpath(*parts)


def seeds(quick, slow=0):
    """Runs a test with so many seeds, and with further ones among the slow tests.

    For a longer search, SEEDS="100 500" gives that range instead.
    """
    if "SEEDS" in os.environ:
        return pytest.mark.parametrize("seed", range(*map(int, os.environ["SEEDS"].split())))
    more = [pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, quick + slow)]
    return pytest.mark.parametrize("seed", [*range(quick), *more])


def reference(name):
    """A reference case's folder and its expected values."""
    folder = shared("cases", name)
    return folder, json.loads((folder / "expected.json").read_text(encoding="utf-8"))


def tables(**sheets):
    """DataFrames from CSV text, one keyword for each table."""
    return {
        name: pd.read_csv(io.StringIO(dedent(text).strip()), dtype=str, keep_default_na=False)
        for name, text in sheets.items()
    }


def close(value, tolerance=1e-6):
    """Equal within the tolerance, which is relative above 1."""
    return pytest.approx(value, rel=tolerance, abs=tolerance)


def assert_points(front, expected, tolerance=1e-6):
    """The front has exactly these points, in any order."""

    def ordered(points):
        return sorted((tuple(map(float, p)) for p in points), key=lambda p: [float(f"{v:.7g}") for v in p])

    found = ordered(front.points[front.objectives].to_numpy())
    assert len(found) == len(expected)
    for point, wanted in zip(found, ordered(expected), strict=True):
        assert point == close(wanted, tolerance)


def by_solves(source, **options):
    """The front as `auto` finds it when no diagram or parts will do."""
    with mock.patch.multiple(auto, try_diagram=lambda *_: False, _try_blocks=lambda _: False):
        return planfront.pareto(source, **options)


def both_ways(source, **options):
    """The front by solves. If both are complete, `auto` must give the same."""
    front, automatic = by_solves(source, **options), planfront.pareto(source, **options)
    assert automatic.complete >= front.complete
    if front.complete:
        assert_points(automatic, front.points.to_numpy(), 1e-8)
    return front


def linear_tables(objectives, constraints=(), kinds="continuous", lower=0, upper=None, constants=None):
    """The `linear` model over x0, x1, ...: objectives f0, f1, ... as (sense, coefficients),
    and constraints c0, c1, ... as (coefficients, sense, rhs)."""
    width = len(objectives[0][1])
    rows = {f"f{i}": values for i, (_, values) in enumerate(objectives)}
    rows |= {f"c{i}": values for i, (values, _, _) in enumerate(constraints)}
    aims = {"objective": list(rows)[: len(objectives)], "sense": [sense for sense, _ in objectives]}
    return {
        "settings": {"model": "linear"},
        "variables": pd.DataFrame(
            {"variable": [f"x{j}" for j in range(width)], "type": kinds, "lower": lower, "upper": upper}
        ),
        "objectives": pd.DataFrame(aims | {"constant": constants or 0}),
        "constraints": pd.DataFrame(
            [(f"c{i}", sense, rhs) for i, (_, sense, rhs) in enumerate(constraints)],
            columns=["constraint", "sense", "rhs"],
        ),
        "coefficients": pd.DataFrame(
            [(row, f"x{j}", value) for row, values in rows.items() for j, value in enumerate(values)],
            columns=["row", "variable", "value"],
        ),
    }


def brute_front(points, senses, tolerance=0.0):
    """The distinct nondominated points, by comparing every pair."""
    points = np.array(points, dtype=float)
    costs = points * [1 if sense == "min" else -1 for sense in senses]
    kept = []
    for place, cost in enumerate(costs):
        no_worse = (costs <= cost + tolerance).all(axis=1)
        better = (costs < cost - tolerance).any(axis=1)
        if not (no_worse & better).any() and not no_worse[:place].any():
            kept.append(tuple(points[place]))
    return kept


def column(result, table, key, value):
    """One column of a result table, by the values of one or more others."""
    return result.tables[table].set_index(key)[value].to_dict()


def run_cli(*arguments, cwd=None):
    """Run the command in this process; returns its exit code, standard output and standard error."""
    with contextlib.chdir(cwd or Path.cwd()):
        ended = CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)
    return ended.exit_code, ended.stdout, ended.stderr


def applied(source, result):
    """DataFrames with an infeasible result's changes typed into the cells that it names."""
    source = {name: table.astype(object) for name, table in source.items()}
    for change in result.tables["changes"].itertuples():
        source[change.sheet].iloc[int(change.cell[1:]) - 2, ord(change.cell[0]) - ord("A")] = change.needed
    return source


def installed(program):
    """The path of a program, which only CI insists on."""
    if (path := shutil.which(program)) is None and not os.environ.get("CI"):
        pytest.skip(f"{program} is not on PATH")
    return path


def recalculated(path, folder):
    """A copy of a workbook as LibreOffice saves it, in a new folder."""
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [installed("soffice"), profile, "--headless", "--convert-to", "xlsx", "--outdir", folder, path]
    subprocess.run(command, check=True, capture_output=True)
    return folder / path.name


def without_outlines(model):
    """An example whose pictures are all Plotly figures."""
    return {
        name: table.drop(columns="outline", errors="ignore")
        for name, table in planfront.example(model).items()
    }
