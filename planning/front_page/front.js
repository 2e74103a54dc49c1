// Shows the chosen point's timetable, and the cheapest point at a price.
const pointRows = [...document.querySelectorAll("details.choices tbody tr")];
// The share of late calls that the prices start at, in percent, unless no point is that punctual.
const USUAL_SHARE = 10;
const IN_WEEKDAYS = {
  titles: ["Port", "Week"],
  cells: (visit) => [visit.port, moment(visit.planned).week],
  time: (hours, visit) => within(moment(visit.planned).week, hours),
  unit: "",
  decimals: 1,
  textColumns: [0, 2, 3, 6, 8],
};

function showTimetable() {
  const point = chosenPoint();
  byId("voyage").disabled = !point.sailed;
  if (!point.sailed) byId("voyage").selectedIndex = 0;
  const voyage = byId("voyage").selectedIndex;
  if (voyage === 0) return showPlan(data.calls, point);
  const visits = sailedVisits(data, point).filter((visit) => visit.voyage === voyage);
  showSailed(byId("timetable"), visits, IN_WEEKDAYS);
}

function showCharts() {
  const point = chosenPoint();
  showFront();
  byId("delays").hidden = !point.sailed;
  if (point.sailed) {
    const delays = [...sailedVisits(data, point).map((visit) => visit.delay), point.final_delay_hours];
    drawDelays(byId("delay-chart"), delays, point.sailed.states, data.calls.length);
  }
}

function choose(index) {
  const point = data.points[index];
  byId("point").selectedIndex = index;
  pointRows.forEach((row, other) => row.classList.toggle("chosen", other === index));
  const hours = `${format(point.final_delay_hours, 1)} hours behind`;
  const end = {
    [data.endings.on_time]: "ends on time",
    [data.endings.behind]: `ends ${hours}`,
    [data.endings.drifting]: `never catches up, and ends ${hours}`,
  }[point.ending];
  byId("chosen-title").textContent = `The timetable of point ${point.number}`;
  byId("chosen").textContent =
    `${summary(point)} The ship sails at a mean ` +
    `${format(point.mean_knots, 1)} knots, with a top speed of ${format(point.speed_knots, 1)}. It ${end}.`;
  byId("options").textContent = point.options;
  byId("left-out").hidden = Boolean(point.sailed);
  showTimetable();
  showCharts();
}

function showPrices() {
  const [share, fuel, carbon] = ["share", "fuel-price", "carbon-price"].map((id) => byId(id).valueAsNumber);
  const say = (text) => (byId("price-answer").textContent = text);
  // Typing a point's share as it is shown includes that point, although it was rounded down.
  const arrivals = data.voyages * data.calls.length;
  const isAllowed = ({ late_calls, share_late }) =>
    (100 * late_calls) / arrivals <= share || parseFloat(share_late) === share;
  const ranges = data.cheapest.findLast(isAllowed)?.ranges ?? [];
  byId("prices").hidden = ranges.length === 0;
  if (Number.isNaN(share)) return say("Give the share of calls that may be late.");
  if (ranges.length === 0)
    return say(`No point is that punctual: the fewest late calls are ${data.points[0].share_late}.`);

  const span = (index, price) =>
    format(price(ranges[index].surcharge_usd), 2) +
    (ranges[index + 1] ? ` to ${format(price(ranges[index + 1].surcharge_usd), 2)}` : " or more");
  const cells = ranges.map(({ index: place }, index) => {
    const point = data.points[place];
    return [
      point.number,
      span(index, (surcharge) => data.heavy_usd_per_tonne + surcharge),
      data.co2_per_fuel ? span(index, (surcharge) => surcharge / data.co2_per_fuel) : "–",
      point.vessels,
      point.share_late,
      point.unseen_late,
      format(point.mean_knots, 1),
      point.ending,
    ];
  });
  const header = [
    "Point",
    "Heavy oil (USD a tonne)",
    "Or carbon (USD a tonne)",
    "Ships",
    "Share late",
    "On new voyages",
    "Mean speed (kn)",
    "The ship",
  ];
  const rows = fill(byId("prices"), header, cells, [7]);
  rows.forEach((row, index) =>
    row.addEventListener("click", () => {
      choose(ranges[index].index);
      byId("chosen-title").scrollIntoView();
    }),
  );

  const surcharge = fuel - data.heavy_usd_per_tonne + data.co2_per_fuel * carbon;
  if (Number.isNaN(surcharge)) return say("Give both prices.");
  if (surcharge < 0)
    return say(
      "Fuel is cheaper here than in the instance, so a schedule off this front may win. Solve again at that price.",
    );
  const best = ranges.findLastIndex((range) => range.surcharge_usd <= surcharge);
  const point = data.points[ranges[best].index];
  const cost = point.cost_usd + (fuel - data.heavy_usd_per_tonne) * point.heavy_tonnes + carbon * point.co2_tonnes;
  rows[best].classList.add("best");
  say(
    `At these prices point ${point.number} is the cheapest: ${counted(point.vessels, "ship")}, and ${format(cost)} USD a year.`,
  );
}

function start() {
  startFront();
  byId("voyage").add(new Option("the plan"));
  for (let voyage = 1; voyage <= data.voyages; voyage++) byId("voyage").add(new Option(`voyage ${voyage} as sailed`));
  setFirstArrival(data.first_arrival);
  byId("share").value = Math.max(USUAL_SHARE, Math.ceil(100 * data.points[0].unreliability));
  byId("fuel-price").value = data.heavy_usd_per_tonne;

  on(["voyage", "start-day", "start-time"], showTimetable);
  on(["share", "fuel-price", "carbon-price"], showPrices);
  pointRows.forEach((row, index) => row.addEventListener("click", () => choose(index)));
  addEventListener("resize", showCharts);

  choose(0);
  showPrices();
}

start();
