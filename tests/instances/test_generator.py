import os
import statistics
import subprocess
import sys
import tomllib

import pytest

from shipfront.common.limits import MAX_CALLS, MAX_VOYAGES
from shipfront.formulation import Scope
from shipfront.instances import InputError, load_instance
from shipfront.instances.generator import generate_instance


def test_a_seed_gives_one_instance_and_another_seed_another():
    assert generate_instance(7) == generate_instance(7)
    assert generate_instance(7).calls != generate_instance(8).calls


def test_the_ports_follow_the_distributions_of_table_3():
    calls = [call for seed in range(10) for call in generate_instance(seed, calls=100, voyages=1).calls]
    for window, arrivals, rates in ((4, (11, 13), (50, 75, 100, 125)), (6, (4, 6), (50, 60, 70, 75))):
        kind = [call for call in calls if call.window_hours == window]
        assert all(arrivals[0] <= call.queue.arrivals_per_day <= arrivals[1] for call in kind)
        assert statistics.fmean(call.queue.arrivals_per_day for call in kind) == pytest.approx(
            sum(arrivals) / 2, abs=0.1
        )
        assert {call.queue.berths for call in kind} == {4, 5, 6}
        handling = [call.handling_hours for call in kind]
        assert min(handling) >= round(2 * 10_000 * 0.1 / max(rates), 1) and max(handling) <= 2 * 10_000 * 0.3 / 50
        expected = 2 * 10_000 * 0.2 * statistics.fmean(1 / rate for rate in rates)
        assert statistics.fmean(handling) == pytest.approx(expected, rel=0.05)
    assert {call.window_hours for call in calls} == {4, 6}


def test_occupancy_multiplies_the_arrival_rates_and_changes_nothing_else():
    base, busy = generate_instance(3), generate_instance(3, occupancy=1.5)
    assert (busy.queue_hours > base.queue_hours).all() and busy.fleet == base.fleet
    for before, after in zip(base.to_dict()["calls"], busy.to_dict()["calls"], strict=True):
        assert after["queue"].pop("arrivals_per_day") == pytest.approx(1.5 * before["queue"].pop("arrivals_per_day"))
        assert after == before


def test_overruns_vary_by_voyage_and_leave_the_ports_alone():
    base, varying = generate_instance(3), generate_instance(3, overrun=0.4)
    assert base.steady and not varying.steady
    for before, after in zip(base.calls, varying.calls, strict=True):
        assert after.model_copy(update={"overrun_hours": 0.0}) == before
        most = 0.4 * after.handling_hours
        assert all(-most / 2 - 0.05 <= hours <= most + 0.05 for hours in after.overrun_hours)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    "options", [{"calls": 2, "voyages": 1}, {"occupancy": 0}, {"occupancy": 10}, {"overrun": 2}, {"calls": MAX_CALLS}]
)
def test_every_fleet_size_of_a_generated_instance_is_feasible(seed, options):
    instance = generate_instance(seed, **options)
    fewest, most = instance.fleet.vessels
    assert Scope().fleet_sizes(instance) == range(fewest, most + 1)


def test_the_library_refuses_a_seed_that_is_not_whole():
    with pytest.raises(InputError, match="seed: must be a whole number"):
        generate_instance(1.5)


@pytest.mark.parametrize(
    ("option", "value"),
    [
        *(("seed", value) for value in (-1, 10**30)),
        *(("calls", value) for value in (0, 1, -3, MAX_CALLS + 1, 10**12)),
        *(("voyages", value) for value in (0, -1, MAX_VOYAGES + 1)),
        *((option, value) for option in ("occupancy", "overrun") for value in (-0.1, "nan", "inf", 150)),
        ("name", ""),
    ],
)
def test_an_option_out_of_range_is_refused_by_name(shipfront, option, value):
    ran = shipfront("instances", "generate", f"--{option}", value)
    assert (ran.status, ran.out) == (2, "") and f"{option}: " in ran.err


def test_the_command_prints_and_saves_the_same_instance_and_overwrites_nothing(shipfront, tmp_path):
    arguments = ("instances", "generate", "--seed", 5, "--calls", 4, "--occupancy", 1.25, "--overrun", 0.5)
    expected = generate_instance(5, calls=4, occupancy=1.25, overrun=0.5)
    (tmp_path / "printed.toml").write_text(shipfront(*arguments).out)
    assert shipfront(*arguments, "--json", "--out", tmp_path / "saved.json").json == expected.to_dict()
    assert shipfront("instances", "generate", "--out", tmp_path / "saved.json").status == 2
    assert load_instance(tmp_path / "printed.toml") == load_instance(tmp_path / "saved.json") == expected


def test_a_printed_instance_keeps_its_name_on_a_terminal_that_knows_only_ascii():
    command = [sys.executable, "-m", "shipfront.cli", "instances", "generate", "--name", "Göteborg"]
    printed = subprocess.run(command, env=os.environ | {"PYTHONIOENCODING": "ascii"}, capture_output=True, text=True)
    assert tomllib.loads(printed.stdout)["name"] == "Göteborg"
