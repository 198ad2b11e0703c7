// A points chart: a handle on each input's row, and the results under their total.

[...chart.rows, ...chart.results].forEach((row) => unpack(row, "values", "points"));
const [left, , width, height] = chart.frame, pointsHeight = chart.frame[1] + height;
const inputs = names.filter((name) => !chart.results.some((row) => row.name === name) && hosted(name)[0] === name);
// A number with a row for each listed value is one of those, as a choice is.
for (const name of new Set(chart.rows.flatMap((row) => Object.keys(row.given))))
  chart.variables[name].listed = [...new Set(chart.rows.map((row) => row.given[name]))].filter(Number.isFinite).toSorted((a, b) => a - b);
const values = Object.fromEntries(inputs.map((name) => [name, allowed(name, chart.start[name])]));

const rowsOf = (name) => chart.rows.filter((row) => row.name === name && Object.entries(row.given).every(([other, value]) => Math.abs(values[other] - value) < 1e-9));
const pointsOn = (row) => across(row.values, row.points, values[row.name]);
// A threshold belongs to one side only, so the ends of a row are met exactly.
const holds = (row, value) => value >= row.values[0] && value <= row.values.at(-1) && !row.without.includes(value);
const rowOf = (name) => rowsOf(name).find((row) => holds(row, values[name])) ?? rowsOf(name).find((row) => Number.isFinite(pointsOn(row)));
// Steps share a line, where the one with the nearest points is meant.
const nearestRow = (rows, y, points) =>
  rows.toSorted((a, b) => Math.abs(a.y - y) - Math.abs(b.y - y) || Math.abs(a.points[0] - points) - Math.abs(b.points[0] - points))[0];
const fewestPoints = chart.ruler[0], pointsSpan = chart.ruler[1] - fewestPoints;
const pointsAt = (x) => fewestPoints + (pointsSpan * (x - left)) / width;
const counted = inputs.filter((name) => rowsOf(name).length);

function setPoints(row, points, from) {
  const name = row.name, choices = chart.variables[name].choices ?? chart.variables[name].listed;
  if (choices) {
    const onward = choices.filter((_, k) => from === undefined || (row.points[k] - from) * (points - from) > 0);
    const miss = (choice) => Math.abs(row.points[choices.indexOf(choice)] - points);
    values[name] = onward.toSorted((a, b) => miss(a) - miss(b))[0] ?? values[name];
  } else if (row.step) {
    if (!holds(row, values[name])) values[name] = allowed(name, (row.values[0] + row.values.at(-1)) / 2);
  } else {
    const value = allowed(name, across(row.points, row.values, points, true), from === undefined ? undefined : values[name]);
    if (Number.isFinite(across(row.values, row.points, value)) && !row.without.includes(value)) values[name] = value;
  }
}

const paths = element(overlay, "path", { class: "path" });
const tally = element(overlay, "g", { class: "tally" });
for (const row of chart.rows) {
  const ground = element(overlay, "rect", { x: left, y: paperHeight - row.y - 4, width, height: 6, fill: "transparent", cursor: "pointer" });
  ground.addEventListener("click", (event) => changed(() => {
    Object.assign(values, row.given);
    const points = pointsAt(paperPoint(event)[0]);
    setPoints(nearestRow(rowsOf(row.name), row.y, points), points);
  }));
}
const handles = counted.map((name) => handle(`handle-${name}`, captionOf(name),
  ([x, y]) => setPoints(nearestRow(rowsOf(name), y, pointsAt(x)), pointsAt(x)),
  (sideways, up) => {
    const row = rowOf(name), rows = rowsOf(name), next = rows[rows.indexOf(row) - Math.sign(up)];
    if (sideways && row.step) {
      const onward = rows.filter((other) => other.y === row.y && (other.points[0] - row.points[0]) * sideways > 0);
      if (onward.length) setPoints(nearestRow(onward, row.y, row.points[0]));
    } else if (sideways || rows.length === 1) setPoints(row, pointsOn(row) + pointsSpan * (sideways + up), pointsOn(row));
    else if (next) setPoints(next, pointsOn(row));
  }));

function afterChange(action) {
  action();
  const strokes = [], shown = Object.fromEntries(inputs.map((name) => [name, [values[name]]]));
  const write = (points, x, y) => element(tally, "text", { x: x + 2.4, y: paperHeight - y + 3.6 }, written(Number(points.toFixed(1))));
  let total = 0;
  tally.replaceChildren();
  counted.forEach((name, k) => {
    const row = rowOf(name), x = left + (width * (pointsOn(row) - fewestPoints)) / pointsSpan;
    total += pointsOn(row);
    put(handles[k], [x, row.y]);
    write(pointsOn(row), x, row.y);
    strokes.push([[x, row.y], [x, pointsHeight]]);
  });
  const [least, most] = chart.totals.range, x = left + width * clamp((total - least) / (most - least));
  write(total, x, chart.totals.y);
  if (total >= least && total <= most) strokes.push([[x, chart.totals.y], [x, chart.frame[1]]]);
  for (const row of chart.results) (shown[row.name] ??= []).push(across(row.points, row.values, total));
  paths.setAttribute("d", strokes.map(pathData).join(""));
  showForwards(shown, inputs);
}

for (const row of chart.results) field(row.name).readOnly = true;
onTyping((name, value) => setInput(values, name, value));
changed(() => {});
