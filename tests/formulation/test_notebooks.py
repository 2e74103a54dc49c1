"""What an instance and a front show in a notebook."""

import sys
from xml.etree import ElementTree

import pytest
from known import known_instance

from shipfront.formulation import Scope, bundled_front, save_front
from shipfront.instances import InputError, generate_instance, instance_from_dict, load_instance

MARKUP = "<script>alert('$x$')</script> & \x1b[2J"
SHOWN = "<script>alert('$x$')</script> & \\x1b[2J"


@pytest.fixture
def front():
    return bundled_front(load_instance("demo"))


def shown(thing):
    """The line above the table, and the table's rows."""
    root = ElementTree.fromstring(thing._repr_html_())
    return root.findtext("p"), [[cell.text for cell in row] for row in root.find("table/tbody")]


def test_the_frame_of_a_front_is_its_csv_file(front, tmp_path):
    pandas = pytest.importorskip("pandas")
    save_front(front, tmp_path)
    saved = pandas.read_csv(tmp_path / "front.csv")
    pandas.testing.assert_frame_equal(front.to_frame(), saved, rtol=1e-14)
    empty = front.model_copy(update={"points": ()}).to_frame()
    assert len(empty) == 0 and "cost_usd" in empty.columns


def test_without_pandas_the_error_says_what_to_install(front, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(InputError, match="pip install.*pandas"):
        front.to_frame()


def test_an_instance_shows_its_size_and_its_calls():
    instance = known_instance("three-calls", max_final_delay_hours=0)
    facts = "three-calls: 3 calls, 5,970 nm, 3 voyages, 2 to 4 ships, steady, final delay at most 0 h"
    assert repr(instance) == str(instance) == f"<Instance {facts}>"
    summary, rows = shown(instance)
    assert summary == f"Instance {facts}"
    assert [row[2] for row in rows] == ["620", "2,900", "2,450"]


def test_a_large_instance_stays_short():
    instance = generate_instance(1, calls=80, voyages=100, overrun=0.4)
    _, rows = shown(instance)
    assert len(repr(instance)) < 120 and "not steady" in repr(instance)
    assert [row[0] for row in rows[5:8]] == ["6", "...", "75"] and rows[-1][0] == "80"
    least, most = map(float, rows[0][-1].split(" to "))
    overruns = instance.calls[0].overrun_hours
    assert (least, most) == pytest.approx((min(overruns), max(overruns)), abs=0.051)


def test_a_front_says_whether_it_is_proven_and_whole(front):
    assert repr(front) == str(front) == f"<Front of demo: {len(front.points)} points, certified to a gap of 1e-06>"
    assert shown(front)[1][-1][3] == f"{front.points[-1].cost_usd:,.0f}"
    changes = {"certified": False, "stopped": "time_limit", "scope": Scope(2), "points": front.points[:1]}
    assert (
        repr(front.model_copy(update=changes)) == f"<Front of demo ({Scope(2)}): 1 point, not certified (time_limit)>"
    )


def test_names_stay_text(front):
    data = known_instance("three-calls").to_dict()
    data["name"] = data["calls"][0]["port"] = MARKUP
    instance = instance_from_dict(data)
    assert shown(instance)[1][0][1] == SHOWN
    for thing in (instance, front.model_copy(update={"instance": MARKUP})):
        assert SHOWN in shown(thing)[0] and SHOWN in repr(thing)
