// What the page of an extended instance adds: its points' choices, and the points that are stored in short.
function unpackPoint(text, index) {
  const [cost_usd, co2_tonnes, final_delay_hours, late_calls, vessels, speed_knots, ...rest] = unpack(text);
  const [transit_hours, values] = [rest.slice(0, data.calls.length), rest.slice(data.calls.length)];
  const unreliability = late_calls / (data.voyages * data.calls.length);
  const choices = data.choices.map(({ option }, place) => ` ${option}${values[place]}`).join("");
  return {
    ...{ cost_usd, co2_tonnes, final_delay_hours, late_calls, vessels, speed_knots, transit_hours, unreliability },
    number: index + 1,
    share_late: percent(unreliability),
    ending: final_delay_hours > 0 ? data.endings.behind : data.endings.on_time,
    options: `--vessels ${vessels} --speed ${speed_knots} --transit ${transit_hours}${choices}`,
    choices: values,
  };
}

function showChoices(point) {
  const text = (value) => (value + 0).toLocaleString("en-US", { maximumSignificantDigits: 6 });
  const rows = data.choices.map(({ name }, place) => [name, text(point.choices[place])]);
  fill(byId("point-choices"), ["Choice", "Value"], rows, [0]);
}

data.points = data.points.map((text, index) => ({ ...unpackPoint(text, index), ...data.details[index] }));
