import pytest

pytest.register_assert_rewrite("support")


@pytest.fixture(params=["highs", "glpk", "cbc", "scip"])
def solver(request):
    return request.param
