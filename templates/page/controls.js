// Pointer, keyboard and typed values.
const hostOf = (name) => chart.followers.find((follower) => follower.name === name)?.host ?? name;
const heldName = Object.keys(chart.panels[0]?.held ?? {})[0];
const panelFor = (value) => chart.panels.findIndex((panel) => Math.abs(panel.held[heldName] - value) <= 1e-6 * Math.abs(value));

let state = { shares: free.map(() => 0.5), panel: heldName ? Math.max(0, panelFor(chart.start[heldName])) : 0 };
// Most recently set first. The leading ones keep their values when another is changed.
let touched = [...new Set([...names.filter((name) => chart.variables[name].choices), ...free.map((k) => chart.carriers[k].name), ...names.map(hostOf)])].filter((name) => !isPivot(name) && name !== heldName);
state = stateFor(Object.fromEntries(touched.slice(0, free.length).map((name) => [name, chart.start[name]])), state) ?? state;

function touch(...changed) {
  // A choice never follows from the rest, as it could fall between its values.
  const choices = touched.filter((name) => chart.variables[name].choices);
  touched = [...new Set([...choices, ...changed.map(hostOf).filter((name) => !isPivot(name)), ...touched])];
}

// Keeps as many of the other values as the new one allows.
function setValue(name, value) {
  const { values } = read(state);
  const others = touched.filter((other) => other !== hostOf(name) && values[other].length);
  const kept = others.slice(0, free.length - 1).map((other) => [other, values[other][0]]);
  for (let count = kept.length; count >= (isPivot(name) ? 0 : kept.length); count--) {
    const found = stateFor(Object.fromEntries([[name, value], ...kept.slice(0, count)]), state);
    if (found) return (state = found), touch(name), true;
  }
  // On the way to a new case the old values may not fit; the new one still must.
  const found = stateFor({ [name]: value }, state);
  if (found) (state = found), touch(name);
  return false;
}

let pushed = []; // the names whose own carriers were moved last, the farthest first

function setShares(changes) {
  const before = read(state).shares, distance = ([carrier, share]) => Math.abs(share - before[carrier]);
  changes = changes.toSorted((a, b) => distance(b) - distance(a));
  pushed = changes.filter((change) => distance(change) > 1e-9).map(([carrier]) => chart.carriers[carrier].name);
  for (const [carrier, share] of changes) {
    if (free.includes(carrier)) state.shares[free.indexOf(carrier)] = clamp(share);
  }
  for (const [carrier, share] of changes.filter(([carrier]) => !free.includes(carrier))) {
    const { name, branches, linked } = chart.carriers[carrier];
    if (branches || linked) setValue(name, lookUp(valuesAlong(chart.carriers[carrier]), clamp(share)));
  }
  touch(...changes.filter(([carrier]) => free.includes(carrier)).map(([carrier]) => chart.carriers[carrier].name));
}

const isOneWay = !heldName && !chart.moves.length && !chart.carriers.some((carrier) => carrier.linked);

function movePoint(number, [x, y]) {
  const panel = chart.panels[number], before = structuredClone(state);
  state.panel = number;
  setShares([[panel.y, y], [panel.x, x]]);
  if (isOneWay && number < chart.panels.length - 1) keepLaterLines(number, before);
}

// The points of the panels after this one slide along their lines, so that their inputs keep their values.
function keepLaterLines(number, before) {
  const now = read(state).values, earlier = read(before).values, entrance = chart.carriers[chart.panels[0].x].name;
  const wanted = { [entrance]: now[entrance][0] };
  chart.panels.forEach(({ families }, other) => {
    for (const { name } of families) wanted[name] = (other > number ? earlier : now)[name][0];
  });
  if (Object.values(wanted).every(Number.isFinite)) state = stateFor(wanted, before) ?? state;
}

function nearestShare(branch, [x, y]) {
  const last = branch.x.length - 1, away = (k) => Math.hypot(branch.x[k] - x, branch.y[k] - y);
  let k = 0;
  for (let other = 1; other < last; other++) if (away(other) < away(k)) k = other;
  const dx = branch.x[k + 1] - branch.x[k], dy = branch.y[k + 1] - branch.y[k];
  return clamp((k + ((x - branch.x[k]) * dx + (y - branch.y[k]) * dy) / (dx * dx + dy * dy)) / last);
}

function slideRuler(number, [x, y]) {
  const [a, b] = read(state).rulers[number], through = [x + b[0] - a[0], y + b[1] - a[1]];
  const changes = chart.moves[number].slice(0, chart.level ? 1 : 2).map((k) => [k, crossings(chart.carriers[k].branches[0], [x, y], through)[0]]);
  if (changes.every(([, share]) => share !== undefined)) setShares(changes);
}

const follows = (name) => name !== heldName && touched.indexOf(hostOf(name)) >= free.length;

function snap(before) {
  for (const name of names.filter((name) => chart.variables[name].choices || chart.variables[name].whole)) {
    const [value] = read(state).values[name], order = touched, from = before?.[name][0];
    if ((value ?? from) === undefined || name === heldName || follows(name)) continue;
    if (from === undefined) setValue(name, allowed(name, value));
    else setValue(name, pushed.includes(name) ? allowed(name, value, allowed(name, from)) : allowed(name, from));
    touched = order;
  }
}

// A key's small step must still reach the next choice.
function afterChange(action, byKey) {
  const before = byKey ? read(state).values : undefined;
  action();
  snap(before);
  show();
}

const paths = element(overlay, "path", { class: "path" });
chart.panels.forEach((panel, number) => {
  const [x, bottom, width, height] = panel.frame;
  const ground = element(overlay, "rect", { x, y: paperHeight - bottom - height, width, height, fill: "transparent", cursor: "crosshair" });
  ground.addEventListener("click", (event) => changed(() => movePoint(number, inPanel(panel, paperPoint(event)))));
});
const rulers = chart.moves.map((_, number) =>
  draggable(element(overlay, "path", { id: `ruler-${number + 1}`, class: "grip", "stroke-width": 5 }), (point) => slideRuler(number, point)));
const spotHandles = read(state).spots.map((_, k) => {
  const spot = () => read(state).spots[k];
  return handle(`point-${k + 1}`, chart.words.point,
    (point) => movePoint(spot().number, inPanel(chart.panels[spot().number], point)),
    (across, up) => movePoint(spot().number, [spot().at[0] + across, spot().at[1] + up]));
});
const stemHandles = chart.carriers.map(({ name, branches }, k) => {
  if (!branches || chart.carriers.findIndex((other) => other.name === name) < k) return null;
  const id = name.startsWith("#") ? `handle-pivot-${name.slice(1)}` : `handle-${name}`;
  return handle(id, isPivot(name) ? chart.words.pivot : captionOf(name),
    (point) => setShares([[k, nearestShare(branches[0], point)]]),
    (across, up) => setShares([[k, read(state).shares[k] + across + up]]));
});

function show() {
  const { points, values, spots, rulers: lines } = read(state), strokes = [];
  spots.forEach(({ number, at }, k) => {
    const panel = chart.panels[number];
    put(spotHandles[k], onPaper(panel, at));
    strokes.push([[at[0], 0], [at[0], 1]].map((p) => onPaper(panel, p)), [[0, at[1]], [1, at[1]]].map((p) => onPaper(panel, p)));
  });
  stemHandles.forEach((group, k) => group && put(group, points[k]));
  lines.forEach(([a, b], number) => {
    const length = Math.hypot(b[0] - a[0], b[1] - a[1]), way = [(b[0] - a[0]) / length, (b[1] - a[1]) / length];
    const along = chart.moves[number].map((k) => (points[k][0] - a[0]) * way[0] + (points[k][1] - a[1]) * way[1]).filter(Number.isFinite);
    const ends = [Math.min(...along) - 10, Math.max(...along) + 10].map((t) => [a[0] + t * way[0], a[1] + t * way[1]]);
    rulers[number].setAttribute("d", ends.flat().every(Number.isFinite) ? pathData(ends) : "");
    strokes.push(ends);
  });
  strokes.push(...ladders.map(({ start, end }) => [points[start], points[end]]));
  paths.setAttribute("d", strokes.filter((ends) => ends.flat().every(Number.isFinite)).map(pathData).join(""));
  for (const name of names) showValues(name, values[name], follows(name));
}

onTyping((name, value) => {
  if (name !== heldName) return setValue(name, value);
  if (panelFor(value) >= 0) state.panel = panelFor(value);
  return panelFor(value) >= 0;
});
document.getElementById("morphing").hidden = !chart.morph;
document.getElementById("morph").addEventListener("input", (event) => {
  blend = event.target.value / 100;
  drawMorph();
  show();
});
changed(() => {});
