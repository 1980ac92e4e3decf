import numpy as np
import pandas as pd
import pytest
from served import serving

from support import linear_tables


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def workbook(tmp_path):
    def write(name, tables):
        with pd.ExcelWriter(tmp_path / name) as book:
            for sheet, table in tables.items():
                table = (
                    pd.DataFrame(table.items(), columns=["setting", "value"])
                    if isinstance(table, dict)
                    else table
                )
                table.to_excel(book, sheet_name=sheet, index=False)
        return tmp_path / name

    return write


@pytest.fixture
def endless(workbook):
    """A knapsack with three budgets and three objectives, whose thousands of points take many minutes."""
    gains, weights = np.random.default_rng(0).integers(10, 100, (2, 3, 70))
    budgets = [(own, "<=", own.sum() // 2) for own in weights]
    return workbook("endless.xlsx", linear_tables([("max", own) for own in gains], budgets, kinds="binary"))
