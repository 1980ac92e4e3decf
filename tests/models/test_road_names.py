import pytest

import planfront
from support import tables


def warnings(name):
    return planfront.check(
        tables(
            settings="setting,value\nmodel,traffic",
            links=f"link,from,to,time\na,Home,Bridge,1\nb,{name},Work,1\nc,Home,Work,9\nd,Bridge,Home,1",
            trips="origin,destination,trips\nHome,Work,5",
        )
    )


@pytest.mark.parametrize("name", ["bridge", "Bridge.", "Ｂｒｉｄｇｅ", "Brigde"])
def test_a_mistyped_node_does_not_cut_the_network_in_silence(name):
    (warning,) = warnings(name)
    assert warning.startswith("links!B3")
    assert "'Bridge'" in warning


def test_a_whole_network_has_no_warning():
    assert warnings("Bridge") == []
