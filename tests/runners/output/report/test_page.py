"""What can be checked of reports and charts without a browser."""

import json
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from plotly.graph_objects import Figure

import planfront
from planfront.runners.output.report.charts import front_figure, sweep_figure
from planfront.runners.output.report.front_data import spread_order
from planfront.runners.output.report.page import report_bytes
from planfront.runners.results.answers import Front, Result, Sweep
from planfront.runners.solvers.outcome import Status
from support import linear_tables

COMMON = {"model": "made", "status": Status.OPTIMAL, "solver": "none"}


def front_of(points, senses, **more):
    index = pd.RangeIndex(1, len(points) + 1, name="point")
    table = pd.DataFrame(points, index, list(senses), dtype=float)
    return Front(objectives=list(senses), points=table, senses=senses, _plan=None, **COMMON, **more)


def traces(figure, role):
    Figure(json.loads(json.dumps(figure, allow_nan=False)))  # Plotly refuses what it does not know
    return [trace for trace in figure["data"] if trace["meta"] == role]


def test_the_answer_comes_first_and_text_is_escaped():
    result = Result(
        objectives={"cost": 12.0},
        optimised="cost",
        warnings=["<i>odd"],
        explanation=["<!--why"],
        gap=0.0,
        **COMMON,
    )
    page = report_bytes(result).decode()
    places = [
        page.index(part) for part in ("has cost = 12.", "&lt;i&gt;odd", "&lt;!--why", "<dt>gap</dt><dd>0%")
    ]
    assert places == sorted(places)
    assert "<script" not in page


def test_a_huge_table_is_cut_with_a_note():
    table = pd.DataFrame({"name": [f"row{place}." for place in range(1, 1201)]})
    page = report_bytes(Result(tables={"long": table}, **COMMON)).decode()
    assert "first 500 rows of 1,200" in page
    assert "row500." in page
    assert "row501." not in page


def test_plotly_is_inline_with_its_licence_and_the_network_is_forbidden():
    front = planfront.pareto(linear_tables([("min", [1]), ("max", [1])], [([1], "<=", 1)]), solver="highs")
    page = report_bytes(front).decode()
    assert "Licensed under the MIT license" in page
    assert page.index("default-src &#39;none&#39;") < page.index("<style>")


def test_a_front_with_no_plan_has_its_explanation():
    tables = linear_tables([("min", [1]), ("max", [1])], [([1], ">=", 2)], upper=1)
    page = report_bytes(planfront.pareto(tables, solver="highs")).decode()
    assert "No plan meets all the requirements." in page
    assert "the constraint c0" in page


@pytest.mark.slow
def test_plotlys_figure_classes_are_not_imported():
    script = (
        "import sys; from planfront.runners.output.report.page import _plotly; _plotly();"
        "print('plotly.basedatatypes' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"


def test_plans_are_ordered_balanced_extreme_then_farthest():
    front = front_of([(x, x) for x in range(9)], {"cost": "min", "gain": "max"})
    assert spread_order(front) == ([4, 0, 8, 2, 6, 1, 3, 5, 7], 3)


def test_open_ends_are_marked():
    columns = ["from_a", "from_b", "from_is_open", "to_a", "to_b", "to_is_open"]
    segments = pd.DataFrame([(0, 9, False, 2, 7, True), (2, 4, False, 5, 0, False)], columns=columns)
    figure = front_figure(front_of([(0, 9), (2, 4), (5, 0)], {"a": "min", "b": "min"}, segments=segments))
    assert traces(figure, "segments")[0]["y"] == [9, 7, None, 4, 0, None]
    assert [(trace["x"], trace["y"]) for trace in traces(figure, "open")] == [([2], [7])]


def test_parallel_axes_have_the_best_on_top():
    senses = {"a": "min", "b": "max", "c": "min", "constant": "max"}
    figure = front_figure(front_of([(0, 0, 8, 5), (1, 3, 6, 5), (4, 4, 0, 5)], senses))
    assert traces(figure, "plans")[0]["y"] == [1, 0, 0, 1, None, 0.75, 0.75, 0.25, 1, None, 0, 1, 1, 1, None]
    assert [note["text"] for note in figure["layout"]["annotations"]][:4] == ["4", "0", "0", "4"]


def sweep_of(varied, costs):
    statuses = ["infeasible" if np.isnan(cost) else "optimal" for cost in costs]
    columns = {"case": range(1, len(costs) + 1), **varied, "status": statuses, "cost": costs}
    table = pd.DataFrame(columns | {"bound": costs, "note": ""})
    return Sweep(varied=list(varied), objectives=["cost"], senses={"cost": "min"}, table=table, **COMMON)


def test_a_sweep_runs_along_its_numbers_with_a_line_for_each_text():
    figure = sweep_figure(sweep_of({"way": ["<a>", "<a>", "b", "b"], "cap": [2, 1, 2, 1]}, [5, np.nan, 6, 7]))
    lines = [(trace["name"], trace["x"], trace["y"]) for trace in traces(figure, "cases")]
    assert lines == [("way = &lt;a&gt;", [1, 2], [None, 5]), ("way = b", [1, 2], [7, 6])]
    assert [trace["x"] for trace in traces(figure, "no plan")] == [[1]]


def test_a_sweep_of_text_with_no_plan_at_all():
    sweep = sweep_of({"way": ["%{x}", 3]}, [np.nan, np.nan])
    figure = sweep_figure(sweep)
    assert figure["layout"]["xaxis"]["type"] == "category"
    assert [trace["x"] for trace in traces(figure, "no plan")] == [["&#37;{x}", "3"]]
    assert report_bytes(sweep).count(b'<tr class="flagged">') == 2


@pytest.mark.parametrize(
    ("settings", "words", "used"),
    [
        ({"objective": "f0"}, "has f0 = 9.", ["objective", "refine"]),
        # x0 / 9 = x1 / 9 on x0 + x1 = 9
        (
            {"objective": "balanced"},
            "achieves at least 50% of every goal.",
            ["objective", "method", "opening", "refine"],
        ),
        (
            {"objective": "balanced", "goals.*.satisfactory": 4},
            "satisfies every goal.",
            ["objective", "method", "opening", "refine"],
        ),
        (
            {"objective": "balanced", "method": "weighted", "goals.*.satisfactory": 6, "goals.f0.weight": 2},
            "falls short of its goals by 3 in all",
            ["objective", "method", "refine"],
        ),
    ],
)
def test_the_plan_is_put_in_words_and_only_used_settings_follow_it(settings, words, used):
    source = linear_tables([("max", [1, 0]), ("max", [0, 1])], [([1, 1], "<=", 9)])
    result = planfront.solve(source, settings=settings)
    above, below = report_bytes(result).decode().split("<script>")[0].split("</main>")
    assert f"<h1>The best plan, proved optimal, {words}" in above
    assert (result.input_hash in above, result.input_hash in below) == (False, True)
    assert re.findall(r"<dt>(\w+)</dt>", below.split('id="settings"')[1]) == used
