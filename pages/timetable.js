// Tables and timetables, for every page. Text goes in through textContent alone, so that names stay text.
// Making a format takes far longer than using it.
const FORMATS = [];
const format = (value, decimals = 0) =>
  (FORMATS[decimals] ??= new Intl.NumberFormat("en-US", {
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
  })).format(value);
const unpack = (text) => text.split(" ").map(Number);
const STATES = { L: "late", B: "behind, in the window", "-": "on time" };

// Replaces a table's content, and gives its rows. `textColumns` are aligned left.
function fill(box, header, rows, textColumns = []) {
  const addRow = (part, cells, tag) => {
    const row = part.insertRow();
    cells.forEach((text, column) => {
      const cell = row.appendChild(document.createElement(tag));
      cell.textContent = text;
      cell.classList.toggle("text", textColumns.includes(column));
    });
    return row;
  };
  const [head, body] = [box.querySelector("thead"), box.querySelector("tbody")];
  head.replaceChildren();
  body.replaceChildren();
  addRow(head, header, "th");
  return rows.map((cells) => addRow(body, cells, "td"));
}

// The planned arrival at each call of the first voyage, and the return.
function plannedHours(point) {
  const planned = [0];
  point.transit_hours.forEach((hours) => planned.push(planned.at(-1) + hours));
  return planned;
}

// A point's port visits on all voyages, with times in hours from the first arrival. None if they were left out.
function sailedVisits(route, point) {
  if (!point.sailed) return [];
  const firstVoyage = plannedHours(point);
  const [queueHours, portHours] = [route.queue_hours, route.port_hours].map(unpack);
  const [offsets, knots] = [point.sailed.offsets, point.sailed.knots].map(unpack);
  return [...point.sailed.states].map((state, index) => {
    const [voyage, call] = [Math.floor(index / route.calls.length), index % route.calls.length];
    const planned = voyage * firstVoyage.at(-1) + firstVoyage[call];
    const arrival = planned + offsets[index];
    // A ship that is early or on time does not queue, and its stay starts as planned.
    const [delay, queue] = state === "-" ? [0, 0] : [offsets[index], queueHours[index]];
    const departure = planned + delay + queue + portHours[index];
    const { port } = route.calls[call];
    return { voyage: voyage + 1, port, planned, arrival, delay, queue, departure, knots: knots[index], state };
  });
}

// The `layout` has what differs between pages: the `titles` and the `cells` of the first two columns, how a `time` is
// written and the `unit` in its title, the `decimals` of other numbers, and the `textColumns`.
function showSailed(box, visits, layout) {
  const [planned, arrival, departure] = ["Planned", "Arrival", "Departure"].map((title) => title + layout.unit);
  const header = [...layout.titles, planned, arrival, "Delay (h)", "Queue (h)", departure, "Next leg (kn)", "Status"];
  const rows = visits.map((visit) => [
    ...layout.cells(visit),
    layout.time(visit.planned, visit),
    layout.time(visit.arrival, visit),
    format(visit.delay, layout.decimals),
    format(visit.queue, layout.decimals),
    layout.time(visit.departure, visit),
    format(visit.knots, layout.decimals),
    STATES[visit.state],
  ]);
  fill(box, header, rows, layout.textColumns).forEach((row, index) =>
    row.classList.toggle("late", visits[index].state === "L"),
  );
}
