// Shows the chosen point's timetable and its delays.
const pointRows = [...document.querySelectorAll("details.choices tbody tr")];
// The table of a long front has only some of its points.
const listed = data.details ? Object.keys(data.details).map(Number) : pointRows.map((_, index) => index);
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
  pointRows.forEach((row, place) => row.classList.toggle("chosen", listed[place] === index));
  const hours = `${format(point.final_delay_hours, 1)} hours behind`;
  const end = {
    [data.endings.on_time]: "ends on time",
    [data.endings.behind]: `ends ${hours}`,
    [data.endings.drifting]: `never catches up, and ends ${hours}`,
  }[point.ending];
  byId("chosen-title").textContent = `The timetable of point ${point.number}`;
  const top = `a top speed of ${format(point.speed_knots, 1)}`;
  const speeds = point.mean_knots ? `sails at a mean ${format(point.mean_knots, 1)} knots, with ${top}` : `has ${top} knots`;
  byId("chosen").textContent = `${summary(point)} The ship ${speeds}. It ${end}.`;
  if (data.choices?.length) showChoices(point);
  byId("options").textContent = point.options;
  byId("left-out").hidden = Boolean(point.sailed);
  showTimetable();
  showCharts();
}

function start() {
  startFront();
  byId("voyage").add(new Option("the plan"));
  for (let voyage = 1; voyage <= data.voyages; voyage++) byId("voyage").add(new Option(`voyage ${voyage} as sailed`));
  setFirstArrival(data.first_arrival);

  on(["voyage", "start-day", "start-time"], showTimetable);
  pointRows.forEach((row, place) => row.addEventListener("click", () => choose(listed[place])));
  addEventListener("resize", showCharts);

  choose(0);
}

start();
