"""Helpers shared by the tests."""

import io
import json
import os
from pathlib import Path
from textwrap import dedent

import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
SOLVERS = ["highs", "glpk", "cbc", "scip"]


def shared(*parts):
    """A path in the folder of reference cases, which only CI insists on."""
    if not SHARED.is_dir() and not os.environ.get("CI"):
        pytest.skip("the reference cases are not beside this checkout, in ../shared")
    return SHARED.joinpath(*parts)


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
