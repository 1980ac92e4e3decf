"""What each release stored still opens, and gives what it recorded."""

import json
import shutil
from importlib import import_module

import pyomo.environ as pyo
import pytest

import planfront
from planfront.models.catalogue import MODELS
from support import close, shared


@pytest.fixture(params=["f304031", pytest.param("b494bd4", marks=pytest.mark.slow)])
def release(request):
    folder = shared("released", request.param)
    return folder, json.loads((folder / "expected.json").read_text(encoding="utf-8"))


def writable(path, folder):
    return shutil.copyfile(path, folder / path.name)


@pytest.mark.parametrize("model", MODELS)
def test_a_workbook_gives_its_values_and_columns(release, model):
    folder, expected = release
    result, recorded = planfront.solve(folder / f"{model}.xlsx"), expected["solve"][model]
    assert (result.optimised, list(result.objectives)) == (recorded["optimised"], recorded["objectives"])
    assert result.objectives[result.optimised] == close(recorded["value"], 1e-5 if model == "water" else 1e-6)
    assert result.input_hash == recorded["input_hash"]
    assert {name: list(result.tables[name]) for name in recorded["tables"]} == recorded["tables"]
    assert set(expected["keys"]["solve"]) <= result.to_dict().keys()


@pytest.mark.parametrize("model", ["coastal", "linear", "flood"])
def test_a_front_resumes_with_nothing_left_to_solve(release, model, tmp_path):
    folder, expected = release
    front = planfront.pareto(
        folder / f"{model}.xlsx", checkpoint=writable(folder / f"{model}.checkpoint", tmp_path)
    )
    found = {"objectives": front.objectives, "points": len(front.points), "algorithm": front.algorithm}
    assert found == expected["pareto"][model]
    assert (front.complete, front.solves) == (True, 0)
    assert set(expected["keys"]["pareto"]) <= front.to_dict().keys()


def test_a_sweep_resumes_with_nothing_left_to_solve(release, tmp_path):
    folder, expected = release
    checkpoint = writable(folder / "transport-sweep.checkpoint", tmp_path)
    sweep = planfront.sweep(
        folder / expected["sweep"]["input"], expected["sweep"]["vary"], checkpoint=checkpoint
    )
    assert (sweep.status, sweep.solves) == ("optimal", 0)
    assert list(sweep.table["worst_unit_cost"]) == close([expected["solve"]["transport"]["value"]] * 2)
    assert set(expected["keys"]["sweep"]) <= sweep.to_dict().keys()


@pytest.mark.parametrize("model", MODELS)
def test_each_model_is_an_abstract_model(model):
    assert isinstance(import_module(f"planfront.models.{model.replace('-', '_')}").model, pyo.AbstractModel)
