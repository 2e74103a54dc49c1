from fractions import Fraction
from math import factorial

import pytest

from shipfront.instances import Queue


def figures(arrivals, service, berths, capacity=None, model="M/M/c"):
    queue = Queue(model=model, arrivals_per_day=arrivals, service_days=service, berths=berths, capacity=capacity)
    found = queue.figures()
    return found.probability_empty, found.probability_full, found.mean_queue_ships, found.mean_wait_days


def exact_figures(arrivals, service, berths, capacity):
    """The closed forms in rational arithmetic, with their limits at an occupancy of 1."""
    load = Fraction(arrivals) * Fraction(service)
    rho, busy = load / berths, load**berths / factorial(berths)
    idle = sum(load**ships / factorial(ships) for ships in range(berths))
    if capacity is None:
        states, waiting, last = 1 / (1 - rho), rho / (1 - rho) ** 2, 0
    elif rho == 1:
        room = capacity - berths
        states, waiting, last = room + 1, Fraction(room * (room + 1), 2), 1
    else:
        room = capacity - berths
        last = rho**room
        states, waiting = (1 - last * rho) / (1 - rho), rho * (1 - last - room * last * (1 - rho)) / (1 - rho) ** 2
    empty = 1 / (idle + busy * states)
    full, length = empty * busy * last, empty * busy * waiting
    return [float(value) for value in (empty, full, length, length / (Fraction(arrivals) * (1 - full)))]


@pytest.mark.parametrize(
    ("queue", "published", "decimals"),
    [
        ((4, 1 / 6, 1, 5, "M/M/1"), (0.36541, 0.04812, 0.78797, 0.20695), 5),
        ((8, 0.2, 2), (0.111, 0, 2.844, 0.356), 3),
        ((16, 0.2, 4), (0.027, 0, 2.386, 0.149), 3),
        ((16, 0.2, 4, 10), (0.03121, 0.03574, 1.15421, 0.07481), 5),
    ],
)
def test_queues_match_tahas_examples(queue, published, decimals):
    assert tuple(round(value, decimals) for value in figures(*queue)) == published


@pytest.mark.parametrize("occupancy", [2**-7, 0.75, 1 - 2**-20, 1 - 2**-40, 1, 1 + 2**-40, 1 + 2**-20, 1.5, 64])
@pytest.mark.parametrize(("berths", "capacity"), [(1, 1), (1, 5), (1, 5000), (5, 12), (200, 200), (200, 5000)])
def test_a_limited_queue_is_accurate_at_every_occupancy(occupancy, berths, capacity):
    queue = (2 * berths * occupancy, 0.5, berths, capacity)
    assert figures(*queue) == pytest.approx(exact_figures(*queue), rel=1e-10, abs=1e-300)


@pytest.mark.parametrize("occupancy", [2**-7, 0.75, 1 - 2**-20, 1 - 2**-40])
@pytest.mark.parametrize("berths", [1, 5, 200])
def test_an_unlimited_queue_is_accurate_up_to_an_occupancy_of_one(occupancy, berths):
    queue = (2 * berths * occupancy, 0.5, berths, None)
    assert figures(*queue) == pytest.approx(exact_figures(*queue), rel=1e-10, abs=1e-300)


def test_single_berth_queues_share_the_arrivals_and_each_have_the_capacity():
    assert figures(12, 1 / 6, 3, 5, "M/M/1") == pytest.approx(exact_figures(4, 1 / 6, 1, 5))


def test_ship_types_give_the_weighted_mean_service_time():
    types = [{"arrivals_per_day": 3, "service_days": 0.5}, {"arrivals_per_day": 1, "service_days": 1.5}]
    wait = Queue(model="M/M/c", ship_types=types, berths=4).figures().mean_wait_days
    assert wait == pytest.approx(exact_figures(4, 0.75, 4, None)[3])


@pytest.mark.parametrize("arrivals", [0, 5e-324])
def test_a_port_without_arrivals_has_no_wait(arrivals):
    assert figures(arrivals, 1000, 10, 5, "M/M/1") == pytest.approx((1, 0, 0, 0))


def test_the_command_prints_the_published_wait(shipfront):
    options = ["--arrivals-per-day", 16, "--service-days", 0.2, "--berths", 4, "--capacity", 10]
    assert shipfront("queue", *options, "--json").json["mean_wait_hours"] == pytest.approx(24 * 0.07481, abs=2e-4)
    assert "0.0748119" in shipfront("queue", *options).out
    assert shipfront("queue", "--ship-type", "8,0.2", "--ship-type", "8,0.2", *options[4:]).out.count("0.0748119") == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--arrivals 10 --service-days 0.5 --berths 5", "needs it below 1"),
        ("--arrivals 100 --service-days 0.57 --berths 57", "needs it below 1"),  # The product rounds to below 57.
        ("--arrivals 1 --service-days 1 --berths 5 --capacity 4", "at least berths (5)"),
        ("--arrivals 1", "give either arrivals_per_day and service_days, or ship_types"),
        ("--arrivals 1 --service-days 0.1 --model M/G/1", "'M/M/1' or 'M/M/c'"),
        ("--ship-type 1", "RATE,DAYS"),
    ],
)
def test_a_queue_without_a_meaning_is_refused_with_the_reason(shipfront, options, message):
    ran = shipfront("queue", *options.split())
    assert ran.status == 2 and message in ran.err
