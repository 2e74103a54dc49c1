"""`solve --report`, and the mean speed in `solve`'s table."""

import logging

import pytest
from known import KNOWN
from user_files import known_reference

from shipfront import formulation
from shipfront.formulation import Simulator, load_front

THREE = KNOWN / "three-calls.toml"
INSTANCE, FRONT = known_reference("three-calls")


@pytest.fixture
def proofs(monkeypatch, tmp_path):
    """Stands in for the proof. It does what is in the list, and then counts itself there."""
    events = []

    def prove(*_, **__):
        for event in events:
            event()
        events.append("proven")
        return FRONT

    monkeypatch.setattr(formulation, "solve", prove)
    monkeypatch.chdir(tmp_path)
    return events


def test_the_page_is_written_beside_the_front_and_the_json_stays_alone(shipfront, proofs, tmp_path):
    ran = shipfront("solve", THREE, "--json", "--out", "exact", "--report", "exact/front.html")
    assert ran.status == 0 and ran.json == FRONT.to_dict()
    assert "The front has" in (tmp_path / "exact" / "front.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("page", "message"),
    [
        ("taken.html", "exists already"),
        ("taken.html/page.html", "cannot be written"),
        (f"new/{'x' * 300}.html", "cannot be written"),
        ("exact", "needed for --out"),
        ("exact/front.json", "needed for --out"),
    ],
    ids=["exists", "under a file", "too long", "the folder", "the front"],
)
def test_a_page_that_cannot_be_written_is_refused_before_the_proof(shipfront, proofs, tmp_path, page, message):
    (tmp_path / "taken.html").write_text("mine")
    ran = shipfront("solve", THREE, "--out", "exact", "--report", page)
    assert ran.status == 2 and message in ran.err and proofs == []
    assert [path.name for path in tmp_path.iterdir()] == ["taken.html"]
    assert (tmp_path / "taken.html").read_text() == "mine"


def test_a_page_that_fails_after_the_proof_does_not_cost_the_result(shipfront, proofs, tmp_path):
    proofs.append(lambda: (tmp_path / "page.html").write_text("mine"))
    ran = shipfront("solve", THREE, "--json", "--out", "exact", "--report", "page.html")
    assert ran.status == 2 and "exists already" in ran.err and ran.json == FRONT.to_dict()
    assert load_front(tmp_path / "exact" / "front.json") == FRONT


def test_front_files_that_fail_after_the_proof_do_not_cost_the_page(shipfront, proofs, tmp_path):
    proofs.append(lambda: (tmp_path / "exact").write_text("mine"))
    ran = shipfront("solve", THREE, "--out", "exact", "--report", "page.html")
    assert ran.status == 2 and "certified" in ran.out and (tmp_path / "page.html").stat().st_size


def test_the_mean_speed_is_the_miles_over_the_hours_between_departures_and_arrivals(shipfront, proofs):
    rows = shipfront("solve", THREE).out.splitlines()[2 : 2 + len(FRONT.points)]
    miles = INSTANCE.voyages * sum(call.distance_nm for call in INSTANCE.calls)
    expected = []
    for point in FRONT.points:
        visits = Simulator(INSTANCE).timetable(point.schedule)
        end = 168 * point.vessels * INSTANCE.voyages + point.final_delay_hours
        at_sea = end - sum(visit.departure_hours - visit.arrival_hours for visit in visits)
        # A ship with time to spare sails at its least speed, and waits.
        expected.append(max(miles / at_sea, INSTANCE.ship.speed_knots[0]))
    assert [float(row.split()[-1]) for row in rows] == pytest.approx(expected, abs=1e-3)
    assert any(abs(point.speed_knots - mean) > 1 for point, mean in zip(FRONT.points, expected, strict=True))


def test_a_logged_warning_is_one_plain_line_on_standard_error(shipfront, proofs):
    logger = logging.getLogger("shipfront.formulation")
    proofs.append(lambda: logger.warning("note: compiling [bold]%s", "once\x1b[2J"))
    for _ in range(2):
        ran = shipfront("solve", THREE, "--json")
        assert ran.json == FRONT.to_dict() and ran.err == "note: compiling [bold]once\\x1b[2J\n"
        del proofs[1:]
