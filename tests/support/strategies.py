"""Small instances of every kind, and rows of the unit box that favour its faces and corners."""

from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from shipfront.instances import instance_from_dict


@st.composite
def instances(draw):
    voyages = draw(st.integers(1, 5))

    def by_voyage(low, high):
        hours = st.floats(low, high)
        return draw(st.just(0.0) | hours | st.lists(hours, min_size=voyages, max_size=voyages))

    calls = [
        {
            "port": f"port {number}",
            "distance_nm": draw(st.floats(20, 2500)),
            "handling_hours": draw(st.floats(10, 40)),
            "window_hours": draw(st.sampled_from([0.0, 4.0, 30.0])),
            "queue_hours": by_voyage(0, 60),
            "overrun_hours": by_voyage(-10, 30),
        }
        for number in range(draw(st.integers(1, 5)))
    ]
    ship = {
        **draw(
            st.sampled_from(
                [
                    {"speed_knots": [14.1, 26.0]},
                    {"speed_knots": [18.0, 18.0]},
                    {"speed_knots": [14.1, 26.0], "planned_speed_knots": [17.3, 22.9]},
                ]
            )
        ),
        "fuel_tonnes_per_nm": draw(st.sampled_from([[0.0036, -0.1015, 0.8848], [0.0005, 0, 0]])),
        "heavy_tonnes_per_day": 2.5,
        "diesel_tonnes_per_day": 0.06,
    }
    fleet = {"vessels": [draw(st.sampled_from([1, 3, 6])), 6], "charter_usd_per_day": 35000}
    return instance_from_dict(
        {
            "format": 1,
            "name": "drawn",
            "voyages": voyages,
            "wasted_hours": draw(st.sampled_from([0.0, 0.8333])),
            "co2_per_fuel": 3.17,
            "transit_floor": draw(st.sampled_from(["max_speed", "planned_speed"])),
            "fleet": fleet | draw(st.sampled_from([{}, {"billed_vessels": 5}])),
            "ship": ship,
            "prices": {"heavy_usd_per_tonne": 450, "diesel_usd_per_tonne": 700},
            "calls": calls,
        }
    )


def unit_rows(rows, variables):
    return arrays(float, (rows, variables), elements=st.sampled_from([0.0, 1.0]) | st.floats(0, 1))
