// Shows the cheapest point at a price of fuel and of carbon.
// The share of late calls that the prices start at, in percent, unless no point is that punctual.
const USUAL_SHARE = 10;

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

byId("share").value = Math.max(USUAL_SHARE, Math.ceil(100 * data.points[0].unreliability));
byId("fuel-price").value = data.heavy_usd_per_tonne;
on(["share", "fuel-price", "carbon-price"], showPrices);
showPrices();
