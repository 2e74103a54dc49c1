// What the pages of a front and of a plan share: their data, and a timetable in weekdays and hours.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const on = (ids, listener) =>
  ids.forEach((id) => ["input", "change"].forEach((kind) => byId(id).addEventListener(kind, listener)));
const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const DAY_MINUTES = 24 * 60;

// The week, and the weekday with the time, of a moment in hours from the first arrival.
function moment(hours) {
  const [startHour, startMinute] = (byId("start-time").value || "00:00").split(":").map(Number);
  const minutes = Math.round(60 * hours) + byId("start-day").selectedIndex * DAY_MINUTES + 60 * startHour + startMinute;
  const day = Math.floor(minutes / DAY_MINUTES);
  const twoDigits = (value) => String(value).padStart(2, "0");
  const time = `${twoDigits(Math.floor((minutes % DAY_MINUTES) / 60))}:${twoDigits(minutes % 60)}`;
  return { week: Math.floor(day / 7) + 1, text: `${WEEKDAYS[day % 7]} ${time}` };
}

// A moment as its weekday and time, and its week too if that is not the row's.
function within(week, hours) {
  const { week: its, text } = moment(hours);
  return its === week ? text : `${text}, week ${its}`;
}

// Sets the controls to a time such as "Mon 08:00".
function setFirstArrival(text) {
  byId("start-day").replaceChildren(...WEEKDAYS.map((day) => new Option(day)));
  [byId("start-day").value, byId("start-time").value] = text.split(" ");
}

// Each call of a point's first voyage, with the leg after it. The speed is Infinity if no time is left to sail.
function plannedCalls(calls, point) {
  const planned = plannedHours(point);
  return calls.map((call, index) => {
    const seaHours = point.transit_hours[index] - call.berth_hours;
    return {
      ...call,
      arrival: planned[index],
      departure: planned[index] + call.berth_hours,
      late: point.late_by_call?.[index],
      transit_hours: point.transit_hours[index],
      knots: seaHours > 0 ? call.distance_nm / seaHours : Infinity,
      buffer_hours: seaHours - call.distance_nm / point.speed_knots,
    };
  });
}

function showPlan(calls, point) {
  const planned = plannedCalls(calls, point);
  const decimals = point.transit_hours.every(Number.isInteger) ? 0 : 1;
  const rows = planned.map((call) => {
    const { week, text } = moment(call.arrival);
    // The margin keeps rounding from marking a leg that is planned at exactly the top speed.
    const isTooFast = call.knots > point.speed_knots * (1 + 1e-6);
    return [
      call.port,
      week,
      text,
      percent(call.late ?? 0),
      within(week, call.departure),
      format(isTooFast ? call.buffer_hours : Math.max(0, call.buffer_hours), 1),
      format(call.distance_nm),
      format(call.transit_hours, decimals),
      isTooFast ? `above ${format(point.speed_knots, 1)}` : format(call.knots, 1),
    ];
  });
  const home = moment(plannedHours(point).at(-1));
  rows.push([calls[0].port, home.week, home.text, "", "", "", "", "", ""]);
  const header = [
    "Port",
    "Week",
    "Arrival",
    "Chance late",
    "Departure",
    "Buffer on next leg (h)",
    "Next leg (nm)",
    "To next arrival (h)",
    "Speed to keep time (kn)",
  ];
  if (point.late_by_call) return fill(byId("timetable"), header, rows, [0, 2, 4]);
  const withoutChance = (cells) => cells.filter((_, column) => header[column] !== "Chance late");
  fill(byId("timetable"), withoutChance(header), rows.map(withoutChance), [0, 2, 3]);
}
