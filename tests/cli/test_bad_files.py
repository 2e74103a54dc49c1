"""Damaged files and the edge values of options give a result or one message: never a traceback or a warning."""

import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from known import KNOWN, known_instance
from user_files import known_reference, point_rows, save, table_text, workbook

from shipfront.common.tables import TableOptions
from shipfront.compare.external.result_files import read_results
from shipfront.compare.external.scored_sets import score_results
from shipfront.compare.scoring.reference import checked_front
from shipfront.formulation import Simulator, save_front, solve
from shipfront.instances import InputError, ShipfrontError, load_instance
from shipfront.instances.queues.arrival_files import read_daily_counts
from shipfront.instances.queues.arrivals import poisson_test
from shipfront.instances.routes import read_route

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

INSTANCE, FRONT = known_reference("three-calls")
POINTS = point_rows(FRONT.points)
QUEUE = 'queue = {model = "M/M/c", arrivals_per_day = 12, berths = 5, service_days = 0.4, capacity = 12}'
TOML = (KNOWN / "three-calls.toml").read_text().replace("queue_hours = 14", f"overrun_hours = [1, -2, 3]\n{QUEUE}")
ROUTE = [["port", "distance_nm", "handling_hours", "overrun_hours"], ["Xa", 620, 24, ""], ["Xb", 2900.5, 12, -1]]
DAYS = [["date", "arrivals"], *([f"2016-02-{day:02}", day % 7] for day in range(1, 30))]
EDGES = ["0", "-1", "nan", "inf", "-inf", "1e308", "1e-320", "9" * 30, "", "0.5", "x"]
MISTYPED = [*EDGES, "1e99", "NaN", "9" * 5000, "null", "true", '"', '""', "[]", "{}", "1,5", "1.000", "5%", "\n", "\0"]
MISTYPED += ["#", "é", '"\\ud800"', "[" * 3000, "2024-01-01", "\t", ";", "Total"]


@st.composite
def damaged(draw, content):
    """The content cut short, with a stretch lost or doubled, a byte changed, or up to three values mistyped."""
    data = content.encode() if isinstance(content, str) else content
    start, end = sorted(draw(st.integers(0, len(data))) for _ in range(2))
    cuts = [data[:end], data[:start] + data[end:], data[:end] + data[start:]]
    cuts.append(data[:start] + draw(st.binary(min_size=1, max_size=1)) + data[start + 1 :])
    if isinstance(content, bytes) or draw(st.integers(0, 2)) == 0:
        return draw(st.sampled_from(cuts))
    pieces = re.split(r'("[^"\n]*"|[-\w.]+)', content)
    for _ in range(draw(st.integers(1, 3))):
        pieces[draw(st.sampled_from(range(1, len(pieces), 2)))] = draw(st.sampled_from(MISTYPED))
    return "".join(pieces)


def use_instance(path):
    Simulator(load_instance(path))


def use_results(path):
    score_results(INSTANCE, read_results(path, INSTANCE, TableOptions()), FRONT)


def use_route(path):
    read_route(path, {}, TableOptions())


def use_arrivals(path):
    counts, _ = read_daily_counts(path, None, TableOptions())
    try:
        poisson_test(counts)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


READERS = {
    "instance.toml": (use_instance, TOML),
    "instance.json": (use_instance, json.dumps(INSTANCE.to_dict())),
    "schedules.csv": (use_results, table_text(POINTS)),
    "objectives.csv": (use_results, table_text([["run", *POINTS[0][:3]], *([1, *row[:3]] for row in POINTS[1:])], ";")),
    "bare.txt": (use_results, table_text([row[:3] for row in POINTS[1:]], " ")),
    "schedules.xlsx": (use_results, workbook(Sheet=POINTS)),
    "route.csv": (use_route, table_text(ROUTE)),
    "days.csv": (use_arrivals, table_text(DAYS)),
    "frequencies.csv": (use_arrivals, "arrivals,days\n0,9\n1,20\n2,14\n3,8\n"),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    save_front(solve(known_instance("three-calls")), folder)
    save(folder, ROUTE, "good-route.csv")
    save(folder, DAYS, "good-days.csv")
    return folder


def assert_used_or_refused(use, path, refusal=InputError):
    try:
        use(path)
    except refusal as error:
        assert str(error).startswith(str(path))


@pytest.mark.parametrize("name", READERS)
@settings(max_examples=80)
@given(data=st.data())
def test_a_damaged_file_is_read_or_refused_by_name(folder, name, data):
    use, content = READERS[name]
    assert_used_or_refused(use, save(folder, data.draw(damaged(content)), name))


@settings(max_examples=200)
@given(data=st.data())
def test_a_damaged_front_is_read_or_refused_by_name(folder, data):
    path = save(folder, data.draw(damaged((folder / "front.json").read_text())), "damaged.json")
    assert_used_or_refused(lambda path: checked_front(INSTANCE, path), path, ShipfrontError)


@pytest.mark.parametrize("name", READERS)
def test_the_undamaged_files_are_read_and_a_folder_in_their_place_is_refused(folder, name):
    use, content = READERS[name]
    use(save(folder, content, name))
    with pytest.raises(InputError, match=folder.name):
        use(folder)


COMMANDS = {
    "queue --arrivals 4 --service-days 0.2 --capacity 9": "arrivals service-days berths capacity model ship-type",
    "fit-arrivals good-days.csv": "alpha min-expected column decimal sheet",
    "evaluate INSTANCE --vessels 3 --speed 20 --transit 168,168,168": "vessels speed transit file",
    "score INSTANCE front.pf --reference front.json": "reference decimal sheet time-limit workers",
    "instances import good-route.csv": "name voyages vessels charter-usd-per-day speed-knots fuel-tonnes-per-nm "
    "heavy-tonnes-per-day diesel-tonnes-per-day heavy-usd-per-tonne diesel-usd-per-tonne co2-per-fuel wasted-hours "
    "handling-hours window-hours queue-hours transit-floor",
    "instances import good-route.csv --design-knots 9 --design-tonnes-per-day 9": "design-knots design-tonnes-per-day",
}


@pytest.mark.parametrize(
    ("command", "option"), [(command, option) for command, options in COMMANDS.items() for option in options.split()]
)
def test_every_option_survives_its_edge_values(shipfront, folder, monkeypatch, command, option):
    monkeypatch.chdir(folder)
    arguments = [KNOWN / "three-calls.toml" if word == "INSTANCE" else word for word in command.split()]
    for value in EDGES:
        ran = shipfront(*arguments, "--json", f"--{option}={value}")
        assert (ran.status == 0 and ran.json) or (ran.status == 2 and ran.err and not ran.out)


@pytest.mark.parametrize("out", ["", ".", "good-days.csv", "good-days.csv/below.toml", "x" * 300])
def test_an_import_that_cannot_be_written_changes_nothing(shipfront, folder, monkeypatch, out):
    monkeypatch.chdir(folder)
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert shipfront("instances", "import", "good-route.csv", "--out", out).status == 2
    assert {path: path.read_bytes() for path in folder.iterdir()} == before
