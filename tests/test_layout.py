"""The package's shape: imports run one way, and an installed copy works away from the checkout."""

import ast
import configparser
import json
import shutil
import subprocess
import sys

import pytest

from support import ROOT

FOLDERS = ("planfront", "data", "models", "runners")


def imported(path):
    """The top-level folders and libraries that a source file imports."""
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else ()
            yield from [*base, *(node.module or "").split(".")][:1]


@pytest.mark.parametrize(
    ("folder", "barred"),
    [
        ("data", {"models", "runners", "pyomo", "planfront"}),
        ("models", {"runners", "highspy", "swiglpk", "pyscipopt", "planfront"}),
    ],
)
def test_imports_run_one_way(folder, barred):
    seen = {name: path for path in (ROOT / folder).rglob("*.py") for name in imported(path)}
    assert "data" in seen
    assert not {name: seen[name] for name in barred & seen.keys()}


def test_every_package_is_installed():
    setup = configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg")
    inits = [init for folder in FOLDERS[1:] for init in (ROOT / folder).rglob("__init__.py")]
    found = {".".join(["planfront", *init.parent.relative_to(ROOT).parts]) for init in inits}
    assert set(setup["options"]["packages"].split()) == {"planfront", *found}


def test_help_loads_no_heavy_library():
    script = "import sys, planfront.__main__; print(*{'pandas', 'pyomo', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""


@pytest.mark.slow
@pytest.mark.parametrize("route", ["wheel", "git"])
def test_demo_runs_when_installed_elsewhere(route, tmp_path):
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
