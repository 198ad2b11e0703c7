// Reads the chart as a person does, from its geometry.
// `state.shares` holds a share from 0 to 1 along each free carrier; all the rest follows from those.
for (const carrier of chart.carriers) {
  unpack(carrier, "table");
  carrier.branches?.forEach((branch) => unpack(branch, "values", "x", "y"));
}
for (const panel of chart.panels) {
  [...panel.families, ...panel.curves].forEach((part) => unpack(part, "table", "layers", "values", "shares"));
}

const ladders = chart.ladders ?? [];
ladders.forEach((ladder) => unpack(ladder, "from", "to"));

const isPivot = (name) => !Object.hasOwn(chart.variables, name); // or an intermediate result

const pointOn = (branch, share) => [lookUp(branch.x, share), lookUp(branch.y, share)];

// The shares at which the line through two points meets a branch, its very ends included.
function crossings(branch, [ax, ay], [bx, by]) {
  const last = branch.x.length - 1, found = [], length = Math.hypot(bx - ax, by - ay);
  const side = (k) => ((bx - ax) * (branch.y[k] - ay) - (by - ay) * (branch.x[k] - ax)) / length;
  for (let k = 0; k <= last; k++) {
    if (Math.abs(side(k)) < 1e-7) found.push(k / last);
    else if (k < last && side(k) * side(k + 1) < 0 && Math.abs(side(k + 1)) >= 1e-7) {
      found.push((k + side(k) / (side(k) - side(k + 1))) / last);
    }
  }
  return found.length > 8 ? [] : found; // the ruler lies along the scale
}

function familyValues(family, x, y) {
  const n = family.side, i = Math.min(Math.floor(x * (n - 1)), n - 2), j = Math.min(Math.floor(y * (n - 1)), n - 2);
  const u = x * (n - 1) - i, v = y * (n - 1) - j, k = j * n + i;
  return family.layers.map((at) => {
    const corners = [at[k], at[k + 1], at[k + n], at[k + n + 1]];
    // Corners far apart lie on either side of a pole, or belong to different roots.
    if (n > 2 && Math.max(...corners) - Math.min(...corners) > 0.25) return NaN;
    return lookUp(family.table, (corners[0] * (1 - u) + corners[1] * u) * (1 - v) + (corners[2] * (1 - u) + corners[3] * u) * v);
  });
}

// Moves and panels by their numbers, in the order of working. A chart in stages has them box by box.
const steps = [];
{
  let move = 0, panel = 0;
  for (const box of chart.boxes ?? [{ moves: chart.moves.length, panels: chart.panels.length }]) {
    for (let k = 0; k < box.moves; k++) steps.push({ move: move++ });
    for (let k = 0; k < box.panels; k++) steps.push({ panel: panel++ });
  }
}

// The carriers that set a step: the first two stems of a move, or a panel's axes.
function setters({ move, panel }) {
  if (move !== undefined) return chart.moves[move].slice(0, chart.level ? 1 : 2);
  const { x, y, curves } = chart.panels[panel];
  return curves.length ? [curves[0].upright ? y : x] : [x, y];
}

// They are free, unless an earlier move has placed them, or they are linked to a value from an earlier box.
const free = [];
{
  const placed = new Set(ladders.map((ladder) => ladder.end));
  for (const step of steps) {
    free.push(...setters(step).filter((k) => !placed.has(k) && !chart.carriers[k].linked));
    [...setters(step), ...(chart.moves[step.move] ?? [])].forEach((k) => placed.add(k));
  }
}

const valuesAlong = (carrier) => carrier.table ?? carrier.branches[0].values;

function shareOf(carrier, value) {
  const table = valuesAlong(carrier), way = Math.sign(table[table.length - 1] - table[0]);
  const share = shareWhere((trial) => way * lookUp(table, trial), way * value);
  return Math.abs(lookUp(table, share) - value) <= 1e-4 * Math.abs(table[table.length - 1] - table[0]) ? share : NaN;
}

function read(state) {
  const shares = [], points = [], values = {}, rulers = [], spots = [];
  const note = (name, found) => {
    const known = (values[name] ??= []);
    for (const value of found.filter(Number.isFinite)) {
      if (!known.some((other) => Math.abs(other - value) <= 1e-4 * Math.abs(value))) known.push(value);
    }
  };
  free.forEach((carrier, k) => (shares[carrier] = state.shares[k]));
  const layRuler = (move) => {
    const at = (k) => points[k] ?? pointOn(chart.carriers[k].branches[0], shares[k]);
    const a = at(move[0]), b = chart.level ? [a[0] + 1, a[1]] : at(move[1]);
    for (const k of move) {
      const { name, branches } = chart.carriers[k];
      const hits = branches.flatMap((branch) => crossings(branch, a, b).map((share) => ({ branch, share })));
      if (shares[k] !== undefined && !points[k]) hits.unshift({ branch: branches[0], share: shares[k] });
      note(name, hits.map(({ branch, share }) => lookUp(branch.values, share)));
      shares[k] ??= hits[0]?.share ?? NaN;
      points[k] ??= hits.length ? pointOn(hits[0].branch, hits[0].share) : [NaN, NaN];
    }
    rulers.push([a, b]);
  };
  const readPanel = (panel, number) => {
    if (Object.keys(panel.held).length && number !== state.panel) return;
    const x = shares[panel.x], y = shares[panel.y];
    for (const [name, value] of Object.entries(panel.held)) note(name, [value]);
    for (const k of [panel.x, panel.y]) {
      const { name, table } = chart.carriers[k];
      if (table && shares[k] !== undefined) note(name, [lookUp(table, shares[k])]);
    }
    for (const family of panel.families) note(family.name, familyValues(family, x, y));
    for (const curve of panel.curves) {
      const base = curve.upright ? y : x, own = lookUp(curve.shares, base);
      note(curve.name, [lookUp(curve.values, base)]);
      spots.push({ number, at: curve.upright ? [own, base] : [base, own] });
    }
    if (!panel.curves.length) spots.push({ number, at: [x, y] });
  };
  for (const step of steps) {
    for (const k of setters(step).filter((k) => chart.carriers[k].linked)) {
      shares[k] = shareOf(chart.carriers[k], values[chart.carriers[k].name][0]);
    }
    if (step.move === undefined) readPanel(chart.panels[step.panel], step.panel);
    else layRuler(chart.moves[step.move]);
    for (const { start, end, from, to } of ladders.filter((ladder) => chart.moves[step.move]?.includes(ladder.start))) {
      shares[end] = shareOf(chart.carriers[end], across(from, to, lookUp(valuesAlong(chart.carriers[start]), shares[start]), true));
    }
  }
  for (const { name, host, from, to } of chart.followers) {
    note(name, values[host].map((value) => lookUp(to, shareWhere((share) => lookUp(from, share), value))));
  }
  return { shares, points, values, rulers, spots };
}

// A variable's value as a share of its range, so that misses in different variables compare.
function natural(name, value) {
  const { range, log } = chart.variables[name] ?? { range: pivotRange(name) };
  const warp = log ? (v) => Math.log(v * Math.sign(range[0])) : (v) => v;
  return (warp(value) - warp(range[0])) / (warp(range[1]) - warp(range[0]));
}

function pivotRange(name) {
  const table = valuesAlong(chart.carriers.find((other) => other.name === name));
  return [table[0], table[table.length - 1]];
}

// The state in which the named variables have the wanted values, searched from the present one outwards.
function stateFor(wanted, state) {
  const misses = (shares) => {
    const { values } = read({ ...state, shares });
    return Object.entries(wanted).map(([name, value]) =>
      values[name].map((v) => natural(name, v) - natural(name, value)).reduce((a, b) => (Math.abs(b) < Math.abs(a) ? b : a), Infinity));
  };
  const size = (miss) => Math.hypot(...miss);
  for (let attempt = 0; attempt < 25; attempt++) {
    let shares = attempt ? state.shares.map((_, k) => (0.5 + attempt * Math.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23][k])) % 1) : state.shares;
    let miss = misses(shares);
    for (let step = 0; step < 25 && Number.isFinite(size(miss)) && size(miss) > 1e-7; step++) {
      const slopes = shares.map((share, k) => {
        const h = share < 0.5 ? 1e-5 : -1e-5;
        return misses(shares.with(k, share + h)).map((moved, row) => (Number.isFinite(moved) ? (moved - miss[row]) / h : 0));
      });
      const change = leastSquares(slopes, miss);
      const next = [1, 0.5, 0.2, 0.05].map((stride) => shares.map((share, k) => clamp(share - stride * change[k]))).find((trial) => size(misses(trial)) < size(miss));
      if (!next) break;
      [shares, miss] = [next, misses(next)];
    }
    if (size(miss) < 2e-5) return { ...state, shares };
  }
  return null;
}

// By the normal equations, slightly damped so that what the wanted values leave open stays put.
function leastSquares(columns, right) {
  const dot = (a, b) => a.reduce((sum, value, k) => sum + value * b[k], 0);
  const rows = columns.map((a, i) => [...columns.map((b, j) => dot(a, b) + 1e-9 * (i === j)), dot(a, right)]);
  rows.forEach((pivot, i) => {
    rows.forEach((row, j) => {
      const factor = j === i ? 0 : row[i] / pivot[i];
      row.forEach((_, k) => (row[k] -= factor * pivot[k]));
    });
  });
  return rows.map((row, i) => row[rows.length] / row[i]);
}
