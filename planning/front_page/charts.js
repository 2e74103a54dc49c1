// The pages' charts, as SVG drawn at the width that they have, so that their text is as large on a phone.
// One decimal, or more where that would pass a few calls off as none.
const percent = (share) => `${format(100 * share, share === 0 || (share >= 0.001 && share <= 0.999) ? 1 : 3)}%`;
const INK = "#1a1a1a";
const counted = (count, noun) => `${format(count)} ${noun}${count === 1 ? "" : "s"}`;

function draw(parent, name, attributes = {}, text = "") {
  const element = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", name));
  Object.entries(attributes).forEach(([key, value]) => element.setAttribute(key, value));
  element.textContent = text;
  return element;
}

// About `count` round values from `low` to `high`, no closer than `leastStep`, each with its label.
function ticks(low, high, count, leastStep = 0) {
  const rough = Math.max((high - low) / count, leastStep);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => power * factor >= rough * (1 - 1e-9));
  const decimals = Math.min(12, Math.max(0, -Math.floor(Math.log10(step) + 1e-9)));
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, index) => {
    const value = (first + index) * step + 0;
    return { value, label: format(value, decimals) };
  });
}

// The range of some values, with room around them but little below 0. Equal values get `lone` on either side.
function padded(values, lone) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const room = high - low > 1e-9 * Math.abs(high) ? 0.06 * (high - low) : lone;
  if (low < 0) return [low - room, high + room];
  return [Math.max(low - room, -0.06 * (high + room - low)), high + room];
}

// An empty chart with its grid and titles. Gives the SVG, and the functions from values to pixels.
function frame(box, height, across, up) {
  const width = Math.max(box.clientWidth, 240);
  const rows = ticks(...up.range, height / 55);
  const margin = { left: 14 + 7 * Math.max(...rows.map((tick) => tick.label.length)), right: 14, top: 28, bottom: 42 };
  const scale =
    ([low, high], from, to) =>
    (value) =>
      from + ((value - low) / (high - low)) * (to - from);
  const x = scale(across.range, margin.left, width - margin.right);
  const y = scale(up.range, height - margin.bottom, margin.top);
  box.replaceChildren();
  const svg = draw(box, "svg", {
    viewBox: `0 0 ${width} ${height}`,
    role: "img",
    "aria-label": `${up.title} by ${across.title}`,
  });
  for (const { value, label } of rows) {
    draw(svg, "line", { class: "grid", x1: margin.left, x2: width - margin.right, y1: y(value), y2: y(value) });
    draw(svg, "text", { x: margin.left - 6, y: y(value) + 4, "text-anchor": "end" }, label);
  }
  for (const { value, label } of ticks(...across.range, width / 70, across.leastStep)) {
    draw(svg, "line", { class: "grid", x1: x(value), x2: x(value), y1: margin.top, y2: height - margin.bottom });
    draw(svg, "text", { x: x(value), y: height - margin.bottom + 16, "text-anchor": "middle" }, label);
  }
  draw(svg, "text", { x: 0, y: 14 }, up.title);
  draw(svg, "text", { x: (margin.left + width) / 2, y: height - 6, "text-anchor": "middle" }, across.title);
  return { svg, x, y, width };
}

// A mark's `shape` is "filled", "hollow", "triangle" or "diamond".
function drawMark(svg, x, y, { colour, shape }) {
  const style = { class: "mark", stroke: colour, fill: ["filled", "diamond"].includes(shape) ? colour : "#fff" };
  if (shape === "triangle") return draw(svg, "path", { ...style, d: `M${x},${y - 5.5}l5.5,9.5h-11z` });
  if (shape === "diamond") return draw(svg, "path", { ...style, d: `M${x},${y - 7}l7,7l-7,7l-7,-7z` });
  return draw(svg, "circle", { ...style, cx: x, cy: y, r: 4.5 });
}

// Marks of the shape "dot" are one path for each colour, since an element for each of thousands is slow.
function drawMarks(svg, marks, places) {
  const dots = new Map();
  marks.forEach((mark, index) => {
    const [x, y] = places[index];
    if (mark.shape === "dot") dots.set(mark.colour, `${dots.get(mark.colour) ?? ""}M${x.toFixed(1)},${y.toFixed(1)}h0`);
    else draw(drawMark(svg, x, y, mark), "title", {}, mark.label);
  });
  dots.forEach((d, stroke) => draw(svg, "path", { class: "dots", d, stroke }));
}

// Each mark has a place `across`, a `value`, a `colour`, a `shape`, a `label`, and the `index` for `choose`.
// A dashed line stands at the share `limit`, if that is given and in sight.
function drawFront(box, marks, [acrossAxis, axis], chosen, choose, limit) {
  const positions = marks.map((mark) => (1 / acrossAxis.unit) * mark.across);
  const values = marks.map((mark) => mark.value / axis.unit);
  const height = marks.length === 1 ? 180 : Math.min(420, Math.max(300, box.clientWidth / 2));
  const across = { range: padded(positions, 5), title: acrossAxis.title };
  const up = { range: padded(values, 0.02 * Math.abs(values[0]) || 1), title: axis.title };
  const { svg, x, y, width } = frame(box, height, across, up);
  if (100 * limit >= across.range[0] && 100 * limit <= across.range[1]) {
    draw(svg, "path", { class: "limit", d: `M${x(100 * limit)},${y(up.range[0])}V${y(up.range[1])}` });
  }
  const places = marks.map((_, index) => [x(positions[index]), y(values[index])]);
  drawMarks(svg, marks, places);
  const ringed = places[marks.findIndex((mark) => mark.index === chosen)];
  if (ringed) draw(svg, "circle", { class: "ring", cx: ringed[0], cy: ringed[1], r: 11 });
  // The nearest point is taken, as marks are small for a finger and may hide each other.
  svg.addEventListener("click", (event) => {
    const area = svg.getBoundingClientRect();
    const [left, top] = [event.clientX - area.left, event.clientY - area.top].map(
      (pixels) => (pixels * width) / area.width,
    );
    const distances = places.map(([markX, markY]) => Math.hypot(markX - left, markY - top));
    choose(marks[distances.indexOf(Math.min(...distances))].index);
  });
}

// The legend has the fleet sizes of these points, and then the `others`, each a `label`, a `colour` and a `shape`.
function drawLegend(box, points, others) {
  const sizes = [...new Set(points.map((point) => point.vessels))].sort((one, other) => one - other);
  const fleets = sizes.map((size) => ({ label: counted(size, "ship"), colour: data.colours[size], shape: "filled" }));
  box.replaceChildren();
  for (const entry of [...fleets, ...others]) {
    const item = box.appendChild(document.createElement("span"));
    drawMark(draw(item, "svg", { viewBox: "-9 -9 20 18" }), 0, 0, entry);
    item.append(entry.label);
  }
}

// `delays` has an entry for each arrival and one for the final return, and `states` a letter for each arrival.
function drawDelays(box, delays, states, calls) {
  const longest = delays.reduce((one, other) => Math.max(one, other), 1);
  const voyageOf = (visit) => visit / calls;
  const { svg, x, y, width } = frame(
    box,
    240,
    { range: [0, voyageOf(states.length)], title: "Voyages sailed", leastStep: 1 },
    { range: [-0.03 * longest, 1.06 * longest], title: "Delay (hours)" },
  );
  const place = (visit) => `${x(voyageOf(visit)).toFixed(1)},${y(delays[visit]).toFixed(1)}`;
  draw(svg, "polyline", { class: "delay", points: delays.map((_, visit) => place(visit)).join(" ") });
  // One path of dots, since an element for each of thousands of calls is slow.
  const dots = [...states].map((state, visit) => (state === "L" ? `M${place(visit)}h0` : "")).join("");
  draw(svg, "path", { class: "late", d: dots, "stroke-width": states.length > width / 4 ? 3 : 6 });
}
