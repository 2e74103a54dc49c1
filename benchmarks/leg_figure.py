"""Draw docs/leg.png: the simulator's ship on one leg, on time, behind and late."""

from pathlib import Path

from matplotlib.figure import Figure

from shipfront.formulation import Schedule, Simulator
from shipfront.instances import instance_from_dict, load_instance

ORIGIN = {"port": "A", "distance_nm": 400, "handling_hours": 18, "overrun_hours": [0, 9, 17]}
DESTINATION = {"port": "B", "distance_nm": 400, "handling_hours": 16, "window_hours": 6, "queue_hours": 12}
# The way back has so much time in hand that each of the three voyages starts on time.
SCHEDULE = Schedule(1, 20.0, (44.0, 124.0))
COLOURS = {"handling": "#d5d8dc", "overrun": "#f3c98b", "sailing": "#a6d3ef", "queue": "#f0a988"}


def main():
    data = load_instance("demo").to_dict()
    calls = [{"window_hours": 0, "queue_hours": 0} | call for call in (ORIGIN, DESTINATION)]
    fleet = data["fleet"] | {"vessels": [1, 1]}
    instance = instance_from_dict(data | {"voyages": 3, "wasted_hours": 0, "fleet": fleet, "calls": calls})
    visits = Simulator(instance).timetable(SCHEDULE)

    figure = Figure(figsize=(9.5, 3), layout="constrained")
    axes = figure.subplots()
    labels = []
    for row, (origin, destination) in enumerate(zip(visits[::2], visits[1::2], strict=True)):
        start = origin.planned_arrival_hours
        ends = [
            ("handling", "handling at A", start + ORIGIN["handling_hours"]),
            ("overrun", "overrun", origin.departure_hours),
            ("sailing", f"sailing at {origin.speed_knots:.1f} knots", destination.arrival_hours),
            ("queue", "queue", destination.arrival_hours + destination.queue_hours),
            ("handling", "handling at B", destination.departure_hours),
        ]
        left = 0
        for kind, text, end in ends:
            if (width := end - start - left) > 1e-6:
                axes.barh(row, width, 0.62, left, color=COLOURS[kind], edgecolor="white", zorder=2)
                axes.text(left + width / 2, row, text, ha="center", va="center", fontsize=9, zorder=4)
                left += width
        labels.append("Late" if destination.late else "Behind" if destination.behind else "On time")

    planned = SCHEDULE.transit_hours[0]
    window = DESTINATION["window_hours"]
    axes.axvspan(planned, planned + window, color="#009E73", alpha=0.2, linewidth=0)
    for arrival, text, side in ((0, "planned arrival at A", "left"), (planned, "planned arrival at B ", "right")):
        axes.text(arrival, -1.1, f" {text}", ha=side, va="center", fontsize=9)
    axes.axvline(planned, color="black", linewidth=1, zorder=1)
    axes.text(planned + window / 2, -1.1, "window", ha="center", va="center", fontsize=9)
    axes.annotate("", (0, -0.62), (planned, -0.62), arrowprops={"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0})
    axes.text(planned / 2, -0.62, " transit time ", ha="center", va="center", fontsize=9, backgroundcolor="white")
    axes.set(ylim=(2.5, -1.3), yticks=range(len(labels)), yticklabels=labels, xlabel="Hours")
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(Path(__file__).parents[1] / "docs" / "leg.png", dpi=110)


if __name__ == "__main__":
    main()
