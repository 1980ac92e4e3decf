"""The package's shape: start-up is light, examples are current, and an installed copy works away from the checkout."""

import json
import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from served import serving

import planfront
from planfront.models.catalogue import MODELS
from planfront.runners.problem.sources import read_input
from support import ROOT


@pytest.mark.parametrize("model", MODELS)
def test_a_stored_example_is_what_its_generator_gives(model):
    """If not, `make examples` writes them again."""
    stored, generated = (
        read_input(source).dataset
        for source in (ROOT / "data" / "examples" / f"{model}.xlsx", planfront.example(model))
    )
    assert (stored.schema.model, stored.settings) == (model, generated.settings)
    for name, table in generated.tables.items():
        pd.testing.assert_frame_equal(stored[name], table, rtol=1e-14, atol=0)


def test_a_small_solve_loads_nothing_that_it_does_not_need():
    script = (
        "import sys, planfront; planfront.solve(sys.argv[1]); "
        "print(*{'scipy.stats', 'scipy.linalg', 'openpyxl', 'jinja2', 'plotly', 'loky', 'chardet'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, ROOT / "data" / "examples" / "transport.xlsx"]
    assert subprocess.check_output(command, text=True).strip() == ""


def test_pyomo_still_gets_scipy_when_it_wants_it():
    script = "import planfront; planfront.solve; from pyomo.common.dependencies import scipy; "
    script += "print(scipy.stats.norm.cdf(0))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "0.5"


def test_help_loads_no_heavy_library():
    script = "import sys, planfront.__main__; print(*{'pandas', 'pyomo', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""


@pytest.mark.slow
@pytest.mark.parametrize("route", ["wheel", "git"])
def test_the_demo_and_the_page_run_when_installed_elsewhere(route, tmp_path):
    def run(*command, cwd=tmp_path):
        subprocess.run([str(part) for part in command], cwd=cwd, check=True)

    copy, home = tmp_path / "source", tmp_path / "home"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__"))
    run(sys.executable, "-m", "venv", "env")
    python = tmp_path / "env" / ("Scripts" if sys.platform == "win32" else "bin") / "python"
    if route == "wheel":
        run(sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", "dist", copy)
        run(python, "-m", "pip", "install", "-q", *(tmp_path / "dist").glob("*.whl"))
    else:
        for step in ("init -q", "add .", "-c user.name=test -c user.email=test@example.org commit -qm test"):
            run("git", *step.split(), cwd=copy)
        run(python, "-m", "pip", "install", "-q", f"git+{copy.as_uri()}")
    shutil.rmtree(copy)
    home.mkdir()
    (home / "models.py").write_text("raise RuntimeError('a user module was imported')")
    run(python, "-m", "planfront", "demo", "out", cwd=home)
    front = json.loads((home / "out" / "front.json").read_text(encoding="utf-8"))
    assert front["complete"]
    assert 80 <= len(front["points"]) <= 120
    with serving(home, python) as server:
        for asset in re.findall(r'"(assets/[\w.]+)', server.request("GET", "/")[2].decode()):
            assert server.request("GET", f"/{asset}")[0] == 200
        run = server.awaited("runs", server.started(server.opened(home / "out" / "coastal.xlsx")[0]))
        assert (run["answer"]["status"], run["files"]) == ("optimal", ["report.html", "result.xlsx"])
