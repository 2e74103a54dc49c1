// The plot of a proven front, and the choice of one of its points. The page's own script defines `choose`.
const chosenPoint = () => data.points[byId("point").selectedIndex];
const MOST_LATE_ENTRIES = 8;
const SHAPES = {
  [data.endings.on_time]: "filled",
  [data.endings.behind]: "hollow",
  [data.endings.drifting]: "triangle",
};

const summary = (point) =>
  `${counted(point.vessels, "ship")}, ${counted(point.late_calls, "late call")} ` +
  `(${point.share_late}${point.unseen_late ? `, and ${point.unseen_late} on new voyages` : ""}), and ` +
  `${format(point.cost_usd)} USD and ${format(point.co2_tonnes)} t of CO₂ a year.`;

function showFront() {
  const [objective, across = byId("lateness").value] = byId("objective").value.split(" ");
  // Against CO2 each count of late calls makes a curve, and the colour tells which.
  const byLateness = across === "co2_tonnes";
  const fleet = Number(byId("fleet")?.value);
  const shown = data.points.filter((point) => !fleet || point.vessels === fleet);
  const marks = shown.map((point) => ({
    index: point.number - 1,
    across: point[across],
    value: point[objective],
    colour: byLateness ? data.late_colours[point.late_calls] : data.colours[point.vessels],
    shape: data.dense ? "dot" : SHAPES[point.ending],
    label: `Point ${point.number}: ${counted(point.vessels, "ship")}, ${counted(point.late_calls, "late call")}`,
  }));
  const axes = [data.axes[across] ?? data.axes.unreliability, data.axes[objective]];
  drawFront(byId("front-chart"), marks, axes, byId("point").selectedIndex, choose);
  const endings = Object.keys(SHAPES).filter((ending) => marks.some((mark) => mark.shape === SHAPES[ending]));
  const entries = endings.map((ending) => ({ label: ending, colour: INK, shape: SHAPES[ending] }));
  if (byLateness) drawLegend(byId("front-legend"), [], [...lateEntries(), ...entries]);
  else drawLegend(byId("front-legend"), shown, entries);
}

// The legend of the counts of late calls. Of many, it has some from the first to the last.
function lateEntries() {
  const counts = Object.keys(data.late_colours).map(Number);
  const step = Math.ceil(counts.length / MOST_LATE_ENTRIES);
  return counts
    .filter((_, place) => place % step === 0 || place === counts.length - 1)
    .map((count) => ({ label: counted(count, "late call"), colour: data.late_colours[count], shape: "filled" }));
}

function startFront() {
  // With a resolution, many points have the same ships and late calls.
  const cost = (point) => (data.late_colours ? `, ${format(point.cost_usd)} USD` : "");
  const label = (point) => `${point.number}: ${counted(point.vessels, "ship")}, ${point.share_late} late${cost(point)}`;
  byId("point").append(...data.points.map((point) => new Option(label(point))));
  on(["point"], () => choose(byId("point").selectedIndex));
  on(["objective", "lateness", "fleet"].filter(byId), showFront);
}
