// What the scripts of every kind share. Lengths are mm from the lower left corner.

const chart = JSON.parse(document.getElementById("data").textContent);
const overlay = document.getElementById("overlay"), notice = document.getElementById("status");
const [, paperHeight] = chart.size;
const names = Object.keys(chart.variables);
const field = (name) => [...document.querySelectorAll("aside [name]")].find((input) => input.getAttribute("name") === name);
const captionOf = (name) => field(name).previousElementSibling.textContent;
const clamp = (share) => Math.min(1, Math.max(0, share));
const pathData = (points) => "M" + points.map(([x, y]) => `${x.toFixed(2)} ${(paperHeight - y).toFixed(2)}`).join("L");

function unpack(owner, ...keys) {
  const floats = (text) => new Float64Array(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
  for (const key of keys.filter((key) => owner[key])) {
    owner[key] = Array.isArray(owner[key]) ? owner[key].map(floats) : floats(owner[key]);
  }
}
chart.followers.forEach((follower) => unpack(follower, "from", "to"));

function lookUp(table, share) {
  if (!(share > -1e-6 && share < 1 + 1e-6)) return NaN;
  const at = clamp(share) * (table.length - 1), k = Math.min(Math.floor(at), table.length - 2);
  return table[k] + (table[k + 1] - table[k]) * (at - k);
}

// Where a rising function of the share reaches a level.
function shareWhere(rising, level) {
  let low = 0, high = 1;
  for (let step = 0; step < 40; step++) {
    if (rising((low + high) / 2) < level) low = (low + high) / 2;
    else high = (low + high) / 2;
  }
  return (low + high) / 2;
}

// From one column of a table that runs one way to another. NaN beyond its ends, unless it is to stop there.
function across(from, to, value, stop = false) {
  const span = from[from.length - 1] - from[0], way = Math.sign(span) || 1;
  const share = shareWhere((trial) => way * lookUp(from, trial), way * value);
  return stop || Math.abs(lookUp(from, share) - value) <= 1e-6 * Math.abs(span) ? lookUp(to, share) : NaN;
}

function element(parent, tag, attributes, text) {
  const node = parent.appendChild(document.createElementNS(overlay.namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text !== undefined) node.textContent = text;
  return node;
}

function written(value, digits = 4) {
  const text = String(Number(value.toPrecision(digits)));
  return chart.comma ? text.replace(".", ",") : text;
}

// The nearest value that a choice or a whole number may take. With `from`, it is at least the next one beyond that.
function allowed(name, value, from) {
  const { choices, listed, whole } = chart.variables[name];
  const near = choices ?? listed ?? (whole ? [Math.floor(value), Math.ceil(value)] : [value]);
  const onward = from === undefined ? near : near.filter((other) => (other - from) * Math.sign(value - from) > 1e-3 * Math.abs(value - from));
  return (onward.length ? onward : near).reduce((a, b) => (Math.abs(b - value) < Math.abs(a - value) ? b : a));
}

// What was typed stays as it was typed, until something else changes.
const typed = {};

function showValues(name, values, follows) {
  const { choices, range, log } = chart.variables[name], known = values.filter(Number.isFinite);
  if (choices) field(name).selectedIndex = choices.findIndex((choice) => Math.abs(choice - known[0]) < 1e-3 * (range[1] - range[0]));
  else field(name).value = typed[name] ?? (known.map((value) => writtenAs(name, value, log ? 4 : 5)).join(" ; ") || "–");
  field(name).classList.toggle("follows", follows);
  showSlider(name, known[0], follows);
}

// Each kind has its own `afterChange`, which shows the new state.
function changed(action, byKey = false) {
  for (const name of names) delete typed[name];
  notice.textContent = "";
  afterChange(action, byKey);
}

// `set` tells whether the value could be taken.
function onTyping(set) {
  for (const name of names) {
    field(name).addEventListener("change", () => {
      const text = String(chart.variables[name].choices?.[field(name).selectedIndex] ?? field(name).value);
      const value = typedValue(name, text);
      changed(() => {
        if (!Number.isFinite(value)) notice.textContent = chart.words.unclear;
        else if (!set(name, allowed(name, value))) notice.textContent = chart.words.unreachable;
        else if (allowed(name, value) === value) typed[name] = text;
      });
    });
  }
}

function paperPoint(event) {
  const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(overlay.getScreenCTM().inverse());
  return [x, paperHeight - y];
}

// `drag` gets the pointer's place, and its last one since it went down.
function draggable(node, drag) {
  let last;
  const move = (event) => changed(() => drag(paperPoint(event), last ?? paperPoint(event))) ?? (last = paperPoint(event));
  node.addEventListener("pointerdown", (event) => {
    node.setPointerCapture(event.pointerId);
    last = undefined;
    move(event);
  });
  node.addEventListener("pointermove", (event) => node.hasPointerCapture(event.pointerId) && move(event));
  // Some browsers ignore touch-action inside an SVG, and would scroll instead.
  node.addEventListener("touchstart", (event) => event.preventDefault(), { passive: false });
  return node;
}

// `nudge` gets a step across and a step up, as shares.
function handle(id, label, drag, nudge) {
  const group = element(overlay, "g", {});
  const grip = draggable(element(group, "circle", { id, class: "grip", r: 6, tabindex: 0, role: "button", "aria-label": label }), drag);
  element(group, "circle", { class: "handle", r: 1.9 });
  grip.addEventListener("keydown", (event) => {
    const way = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] }[event.key];
    if (!way) return;
    event.preventDefault();
    changed(() => nudge(...way.map((step) => step * (event.shiftKey ? 0.05 : 0.005))), true);
  });
  return group;
}

function put(group, [x, y]) {
  group.style.display = Number.isFinite(x + y) ? "" : "none";
  if (Number.isFinite(x + y)) group.setAttribute("transform", `translate(${x} ${paperHeight - y})`);
}

// A variable that stands beside another's scale, as that other one with its value.
function hosted(name, value) {
  const follower = chart.followers.find((other) => other.name === name);
  return follower ? [follower.host, across(follower.to, follower.from, value)] : [name, value];
}

// For a chart that is read from its inputs only. Tells whether the value could be taken.
function setInput(values, typedName, typedValue) {
  const [name, value] = hosted(typedName, typedValue), [low, high] = chart.variables[name].range;
  const fits = Object.hasOwn(values, name) && value >= low && value <= high;
  if (fits) values[name] = value;
  return fits;
}

// For such a chart too. `shown` holds the values of its inputs and results.
function showForwards(shown, inputs) {
  for (const { name, host, from, to } of chart.followers) shown[name] = shown[host].map((value) => across(from, to, value));
  for (const name of names) showValues(name, shown[name], !inputs.includes(hosted(name)[0]));
}

document.getElementById("print").addEventListener("click", () => print());
