// Shows the cheapest timetable at the reader's reliability, and the figures and the calls of the chosen one.
const timetables = [...data.points, data.same_fleet, data.today].filter(Boolean);
const pointRows = [...document.querySelectorAll("details.choices tbody tr")];
// The share of late calls that the page starts at, in percent, unless no timetable is that punctual.
const USUAL_SHARE = 10;
const chosenPoint = () => timetables[byId("point").selectedIndex];
const nameOf = (point) => {
  if (point.number) return `Timetable ${point.number}`;
  return point === data.today ? "Today's timetable" : "Today's fleet, retimed";
};
const brief = (point) => `${counted(point.vessels, "ship")}, ${percent(point.unreliability)} late`;

// Money in millions where the year's cost is, since no mean is known to the dollar.
const isInMillions = data.points[0].cost_usd >= 1e7;
const money = (usd) => (isInMillions ? format(usd / 1e6, 2) : format(usd));
const MONEY_UNIT = isInMillions ? "million USD" : "USD";

function cheapestAt(share) {
  const allowed = data.points.filter((point) => point.unreliability <= share);
  return allowed.reduce((best, point) => (point.cost_usd < best.cost_usd ? point : best), allowed[0]);
}

function showHeadline() {
  const share = byId("share").valueAsNumber / 100;
  const best = cheapestAt(share);
  const say = (text) => (byId("headline").textContent = text);
  if (Number.isNaN(share)) say("Give the share of calls that may be late.");
  else if (!best) {
    const fewest = Math.ceil(1e4 * data.points[0].unreliability) / 100;
    say(`No timetable that was found is that punctual. The most punctual needs ${format(fewest, 2)}%.`);
  } else {
    say(
      `The cheapest timetable has ${counted(best.vessels, "ship")} and costs ${money(best.cost_usd)} ${MONEY_UNIT} ` +
        `a year, with ${percent(best.unreliability)} of calls late.`,
    );
  }
  choose(best ? timetables.indexOf(best) : byId("point").selectedIndex);
}

function showFront() {
  const view = byId("view").value;
  const objective = view === "cheapest" ? "cost_usd" : view;
  const isShown = (point) =>
    view !== "cheapest" || [data.today, chosenPoint(), cheapestAt(point.unreliability)].includes(point);
  const today = { colour: INK, shape: "diamond" };
  const shown = timetables.filter(isShown);
  const marks = shown.map((point) => ({
    index: timetables.indexOf(point),
    across: point.unreliability,
    value: point[objective],
    label: `${nameOf(point)}: ${brief(point)}`,
    ...(point === data.today ? today : { colour: data.colours[point.vessels], shape: "filled" }),
  }));
  const limit = byId("share").valueAsNumber / 100;
  const axes = [data.axes.unreliability, data.axes[objective]];
  drawFront(byId("front-chart"), marks, axes, byId("point").selectedIndex, choose, limit);
  const found = shown.filter((point) => point !== data.today);
  drawLegend(byId("front-legend"), found, data.today ? [{ label: "today", ...today }] : []);
}

function showFigures(point) {
  const add = (title, text, key, write) => {
    byId("figures").appendChild(document.createElement("dt")).textContent = title;
    const value = byId("figures").appendChild(document.createElement("dd"));
    value.textContent = text;
    if (!key) return;
    const interval = value.appendChild(document.createElement("span"));
    interval.className = "interval";
    interval.textContent = ` (${point.intervals[key].map((end) => write(end)).join(" to ")})`;
  };
  const addMean = (title, key, write, words) => add(title, `${write(point[key])} ${words}`, key, write);
  const share = (value) => `${format(100 * value, 2)}%`;
  byId("figures").replaceChildren();
  add("Fleet", `${counted(point.vessels, "ship")}, with a top speed of ${format(point.speed_knots, 1)} knots`);
  addMean("Cost", "cost_usd", money, `${MONEY_UNIT} a year`);
  add("Of which", `${money(point.hire_usd)} ${MONEY_UNIT} for hire, and ${money(point.fuel_usd)} for fuel`);
  addMean("CO₂", "co2_tonnes", format, "tonnes a year");
  addMean("Late", "unreliability", share, "of calls");
  addMean("Drift", "over_a_week_behind", share, "of seasons end over a week behind");
  if (data.limit_hours !== null) {
    addMean("Limit", "over_the_limit", share, `of seasons end over ${data.limit_hours} hours behind`);
  }
}

function showTimetable() {
  const point = chosenPoint();
  showPlan(data.calls, point);
  const header =
    "call,port,arrival_week,arrival,departure_week,departure,chance_late,buffer_hours,distance_nm,transit_hours," +
    "speed_to_keep_time_knots,top_speed_knots,vessels";
  const rows = plannedCalls(data.calls, point).map((call, index) => [
    index + 1,
    data.csv_ports[index],
    ...[call.arrival, call.departure].flatMap((hours) => Object.values(moment(hours))),
    call.late.toFixed(4),
    call.buffer_hours.toFixed(1),
    call.distance_nm,
    call.transit_hours,
    Number.isFinite(call.knots) ? call.knots.toFixed(1) : "",
    point.speed_knots,
    point.vessels,
  ]);
  // The byte order mark tells Excel that the ports' names are in UTF-8.
  const text = `\ufeff${[header, ...rows].join("\n")}\n`;
  byId("csv").href = `data:text/csv;charset=utf-8,${encodeURIComponent(text)}`;
  byId("csv").download = `${data.file_stem}-${point.number ?? (point === data.today ? "today" : "retimed")}.csv`;
}

function choose(index) {
  const point = timetables[index];
  byId("point").selectedIndex = index;
  pointRows.forEach((row, other) => row.classList.toggle("chosen", other === index));
  byId("chosen-title").textContent = nameOf(point);
  byId("options").textContent = point.options;
  showFigures(point);
  showTimetable();
  showFront();
}

function start() {
  timetables.forEach((point) => byId("point").add(new Option(`${point.number ?? nameOf(point)}: ${brief(point)}`)));
  setFirstArrival(data.first_arrival);
  byId("share").value = Math.max(USUAL_SHARE, Math.ceil(100 * data.points[0].unreliability));
  on(["share"], showHeadline);
  on(["point"], () => choose(byId("point").selectedIndex));
  on(["view"], showFront);
  on(["start-day", "start-time"], showTimetable);
  pointRows.forEach((row, index) => row.addEventListener("click", () => choose(index)));
  byId("show-today")?.addEventListener("click", () => choose(timetables.length - 1));
  byId("match-fleet")?.addEventListener("click", () => choose(timetables.indexOf(data.same_fleet)));
  byId("match-today")?.addEventListener("click", () => {
    byId("share").value = Math.floor(1e6 * data.today.unreliability) / 1e4;
    showHeadline();
  });
  addEventListener("resize", showFront);
  showHeadline();
}

start();
