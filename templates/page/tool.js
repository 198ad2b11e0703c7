// A slide rule or a disc. The inputs' values say how far each part has moved, in levels of the formula's sum.

const scales = chart.contacts.flatMap(({ known, other }) => [known, other]);
scales.forEach((scale) => unpack(scale, "values", "levels"));
const settings = chart.contacts.filter(({ other }) => other.part > 0), readings = chart.contacts.slice(settings.length);
const inputs = names.filter((name) => hosted(name)[0] === name && !readings.some(({ other }) => other.name === name));
const values = Object.fromEntries(inputs.map((name) => [name, allowed(name, chart.start[name])]));
const isRound = "radius" in chart.edges[0], [originX, originY] = chart.origin;
const POINTS_PER_MM = 72 / 25.4;

const levelOf = (scale) => (scale.name ? across(scale.values, scale.levels, values[scale.name], true) : scale.levels[0]);
const shifts = () => settings.reduce((found, { known, other }) => [...found, found.at(-1) + levelOf(known) - levelOf(other)], [0]);
const placeOf = ({ known }) => shifts()[known.part] + levelOf(known);
const canSlide = (scale) => scale.name && !chart.variables[scale.name].choices;

// As far as its scale goes. Tells how much of the move is left.
function moveAlong(scale, change) {
  const wanted = levelOf(scale) + change;
  if (canSlide(scale)) values[scale.name] = across(scale.levels, scale.values, wanted, true);
  return wanted - levelOf(scale);
}

// The value that was set against another follows the part; at the end of its scale, that other one does.
const movePart = ({ known, other }, change) => moveAlong(known, -moveAlong(other, -change));

function moveContact(contact, change) {
  const { known, other } = contact;
  if (chart.variables[known.name].choices && !settings.includes(contact)) {
    values[known.name] = allowed(known.name, across(known.levels, known.values, levelOf(known) + change, true));
  } else {
    const made = change - moveAlong(known, change);
    if (settings.includes(contact)) moveAlong(other, made);
  }
}

function onEdge(edge, level) {
  if (!isRound) return [originX + chart.perLevel * level, originY + edge.y];
  const angle = edge.middle + chart.perLevel * level;
  return [originX + edge.radius * Math.sin(angle), originY + edge.radius * Math.cos(angle)];
}

function levelsBetween([x, y], [lastX, lastY]) {
  if (!isRound) return (x - lastX) / chart.perLevel;
  const turn = Math.atan2(x - originX, y - originY) - Math.atan2(lastX - originX, lastY - originY);
  return Math.atan2(Math.sin(turn), Math.cos(turn)) / chart.perLevel;
}

const wholeLength = Math.max(...scales.map(({ levels }) => Math.abs(levels[0] - levels.at(-1))));
const pull = (contact) => (point, last) => movePart(contact, levelsBetween(point, last));
chart.grips.forEach((grip, k) => {
  const shape = isRound
    ? ["circle", { cx: originX, cy: paperHeight - originY, r: grip.radius }]
    : ["rect", { x: 0, y: paperHeight - originY - grip.top, width: chart.size[0], height: grip.top - grip.bottom }];
  draggable(element(overlay, shape[0], { id: `grip-${k + 1}`, class: "grip", ...shape[1] }), pull(settings[k]));
});
const knobs = settings.map((contact, k) =>
  handle(`handle-part-${k + 1}`, chart.words.slide, pull(contact), (sideways, up) => movePart(contact, (sideways + up) * wholeLength)));
// A contact can be moved along its edge, unless it is an arrow or only repeats an input.
const cursors = chart.contacts.map((contact, k) => {
  const { name } = contact.known;
  if (!name || k > settings.length) return element(overlay, "circle", { r: 0.9, fill: "#b0124b", "pointer-events": "none" });
  return handle(`handle-${name}`, captionOf(name),
    (point) => moveContact(contact, levelsBetween(point, onEdge(chart.edges[k], placeOf(contact)))),
    (sideways, up) => moveContact(contact, (sideways + up) * wholeLength));
});

function afterChange(action) {
  action();
  const moved = shifts(), shown = Object.fromEntries(inputs.map((name) => [name, [values[name]]]));
  chart.grips.forEach((grip, k) => {
    const distance = moved[k + 1] * chart.perLevel, centre = [originX, paperHeight - originY].map((mm) => mm * POINTS_PER_MM);
    const motion = isRound ? `rotate(${(distance * 180) / Math.PI} ${centre.join(" ")})` : `translate(${distance * POINTS_PER_MM})`;
    document.getElementById(`part-${k + 1}`).setAttribute("transform", motion);
    const end = originX + distance + (distance < 0 ? 3 - grip.end : grip.end - 3);
    put(knobs[k], isRound ? onEdge({ radius: grip.radius - 16, middle: Math.PI / 2 }, moved[k + 1])
      : [Math.min(Math.max(end, 6), chart.size[0] - 6), originY + (grip.top + grip.bottom) / 2]);
  });
  chart.contacts.forEach((contact, k) => put(cursors[k], onEdge(chart.edges[k], placeOf(contact))));
  for (const contact of readings) shown[contact.other.name] = [across(contact.other.levels, contact.other.values, placeOf(contact))];
  showForwards(shown, inputs);
}

for (const name of names) field(name).readOnly = !inputs.includes(hosted(name)[0]);
onTyping((name, value) => setInput(values, name, value));
changed(() => {});
