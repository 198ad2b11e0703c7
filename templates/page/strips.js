// A chart in strips: a handle where the way meets each input, and the way drawn on to the answer.

for (const panel of chart.panels) {
  unpack(panel, "table");
  [panel.carried, panel.added, panel.result].filter(Boolean).forEach((part) => unpack(part, "shares", "values"));
}
const entries = chart.panels.flatMap((panel, number) =>
  [panel.carried, panel.added].filter((source) => source.name !== undefined).map((source) => ({ source, number })));
const inputs = [...new Set(entries.map(({ source }) => source.name))];
const values = Object.fromEntries(inputs.map((name) => [name, allowed(name, chart.start[name])]));

const onPaper = ({ frame: [left, bottom, width, height] }, [x, y]) => [left + x * width, bottom + y * height];
const inPanel = ({ frame: [left, bottom, width, height] }, [x, y]) => [(x - left) / width, (y - bottom) / height];
const placeOf = (source, value) => across(source.values, source.shares, value, true);
// Where a place lies among a source's knots, from 0 to 1.
const knotShare = (source, place) => shareWhere((trial) => lookUp(source.shares, trial), place);

// The place at which the way leaves a panel, from the two at which it comes in.
function leaving({ carried, added, table }, from, by) {
  if (!Number.isFinite(from + by)) return NaN;
  const rows = carried.shares.length, columns = added.shares.length;
  const at = knotShare(carried, from) * (rows - 1), row = Math.min(Math.floor(at), rows - 2);
  const [upper, lower] = [row, row + 1].map((k) => lookUp(table.subarray(k * columns, (k + 1) * columns), knotShare(added, by)));
  return upper + (lower - upper) * (at - row);
}

// For each panel: the two places that come in, the one that leaves, and the point that they make.
function work() {
  const worked = [];
  for (const panel of chart.panels) {
    const [from, by] = [panel.carried, panel.added].map((source) => worked[source.panel]?.out ?? placeOf(source, values[source.name]));
    const out = leaving(panel, from, by);
    worked.push({ from, by, out, point: { strip: [by, out], level: [from, out], upwards: [out, from] }[panel.shape] });
  }
  return worked;
}

function setPlace(source, place, byKey) {
  const { name } = source;
  values[name] = allowed(name, across(source.shares, source.values, place, true), byKey ? values[name] : undefined);
}

// An input is set on an axis, or else by taking the point to another of its lines.
const isOnAxis = (panel, source) => source === panel.carried || panel.shape === "strip";

function dragEntry(panel, number, source, point) {
  const [x, y] = inPanel(panel, point), [entering, exit] = panel.shape === "upwards" ? [y, x] : [x, y];
  if (isOnAxis(panel, source)) return setPlace(source, entering);
  const { from } = work()[number], way = Math.sign(leaving(panel, from, 1) - leaving(panel, from, 0));
  setPlace(source, shareWhere((trial) => way * leaving(panel, from, trial), way * exit));
}

const paths = element(overlay, "path", { class: "path" });
const handles = entries.map(({ source, number }, k) => {
  const panel = chart.panels[number], isRepeat = entries.findIndex((other) => other.source.name === source.name) < k;
  return handle(`${isRepeat ? "again-" : ""}handle-${source.name}`, captionOf(source.name),
    (point) => dragEntry(panel, number, source, point),
    (sideways, up) => setPlace(source, placeOf(source, values[source.name]) + sideways + up, true));
});

function afterChange(action) {
  action();
  const worked = work(), strokes = [], shown = Object.fromEntries(inputs.map((name) => [name, [values[name]]]));
  const pointOf = (number) => onPaper(chart.panels[number], worked[number].point);
  const footOf = (number) => {
    const panel = chart.panels[number], [x, y] = worked[number].point;
    return onPaper(panel, panel.shape === "upwards" ? [0, y] : [x, 0]);
  };
  chart.panels.forEach((panel, number) => {
    const { from, by, out } = worked[number], { carried, added, result } = panel;
    if (panel.shape === "strip") {
      const guide = [...added.shares].filter((share) => share < by).map((share) => onPaper(panel, [share, leaving(panel, from, share)]));
      const start = pointOf(carried.panel);
      strokes.push([start, [panel.reference, start[1]], ...guide, pointOf(number)]);
    }
    const feeder = panel.shape === "strip" ? added.panel : carried.panel;
    strokes.push([feeder === undefined ? footOf(number) : pointOf(feeder), pointOf(number)]);
    if (result) shown[result.name] = [across(result.shares, result.values, out)];
    if (number === chart.panels.length - 1) strokes.push([pointOf(number), onPaper(panel, [1, out])]);
  });
  entries.forEach(({ source, number }, k) => put(handles[k], isOnAxis(chart.panels[number], source) ? footOf(number) : pointOf(number)));
  paths.setAttribute("d", strokes.filter((points) => points.flat().every(Number.isFinite)).map(pathData).join(""));
  showForwards(shown, inputs);
}

for (const name of names.filter((name) => !inputs.includes(hosted(name)[0]))) field(name).readOnly = true;
onTyping((name, value) => setInput(values, name, value));
changed(() => {});
