// Shows the timetable of the chosen point, in each instance's section.
const IN_HOURS = {
  titles: ["Voyage", "Port"],
  cells: (visit) => [visit.voyage, visit.port],
  time: (hours) => format(hours, 2),
  unit: " (h)",
  decimals: 2,
  textColumns: [1, 8],
};

function connect(section) {
  const data = JSON.parse(section.querySelector("script").textContent);
  const rows = [...section.querySelectorAll(".choices tbody tr")];
  const select = section.querySelector("select");

  function show(index) {
    const point = data.points[index];
    select.selectedIndex = index;
    rows.forEach((row, other) => row.classList.toggle("chosen", other === index));
    section.querySelector(".options").textContent = point.options;
    section.querySelector(".left-out").hidden = Boolean(point.sailed);
    showSailed(section.querySelector(".timetable"), sailedVisits(data, point), IN_HOURS);
  }

  const places = rows.map((row) => `ships: ${row.cells[0].textContent}, late calls: ${row.cells[1].textContent}`);
  // On a curve, many points have the same ships and late calls.
  const needsCost = new Set(places).size < places.length;
  rows.forEach((row, index) => {
    select.add(new Option(places[index] + (needsCost ? `, cost: ${row.cells[3].textContent}` : "")));
    row.addEventListener("click", () => show(index));
  });
  select.addEventListener("change", () => show(select.selectedIndex));
  show(data.first);
}

document.querySelectorAll(".timetables").forEach(connect);
