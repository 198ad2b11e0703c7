// The grid redrawn between even axes (blend 0) and its anamorphosis (blend 1).
let blend = 1;

function blended(carrier, share) {
  const table = chart.carriers[carrier].table;
  if (blend === 1) return share;
  return blend * share + ((1 - blend) * (lookUp(table, share) - table[0])) / (table[table.length - 1] - table[0]);
}

function onPaper(panel, [x, y]) {
  const [left, bottom, width, height] = panel.frame;
  return [left + width * blended(panel.x, x), bottom + height * blended(panel.y, y)];
}

function inPanel(panel, [x, y]) {
  const [left, bottom, width, height] = panel.frame;
  return [shareWhere((s) => blended(panel.x, s), (x - left) / width), shareWhere((s) => blended(panel.y, s), (y - bottom) / height)];
}

const morphLayer = element(overlay, "g", { id: "morphed", "font-size": 3, fill: "none" });

function drawMorph() {
  morphLayer.replaceChildren();
  if (blend === 1) return;
  const panel = chart.panels[0], [left, bottom, width, height] = chart.morph.cover, taken = [];
  const stroke = (points, colour, weight) =>
    element(morphLayer, "path", { d: pathData(points.map((point) => onPaper(panel, point))), stroke: colour, "stroke-width": weight });
  const label = (text, [x, y], fill, anchor) => {
    if (taken.some(([a, b, n]) => Math.abs(a - x) < 0.9 * (n + text.length) + 1 && Math.abs(b - y) < 3.4)) return;
    taken.push([x, y, text.length]);
    const halo = { stroke: chart.paper, "stroke-width": 1, "paint-order": "stroke" };
    element(morphLayer, "text", { x, y: paperHeight - y + 1, fill, "text-anchor": anchor, ...halo }, text);
  };
  element(morphLayer, "rect", { x: left, y: paperHeight - bottom - height, width, height, fill: chart.paper });
  const ticks = chart.morph.ticks.flatMap((values, up) =>
    values.map((value) => ({ value, up, share: shareWhere((s) => lookUp(chart.carriers[up ? panel.y : panel.x].table, s), value) })));
  for (const { up, share } of ticks) stroke(up ? [[0, share], [1, share]] : [[share, 0], [share, 1]], "#bbb", 0.15);
  for (const line of chart.morph.lines) line.pieces.forEach((piece) => stroke(piece, line.colour, 0.35).classList.add("line"));
  stroke([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]], "#111", 0.4);
  // The roundest numbers first, since those that find no room are left out.
  const digits = (value) => Math.abs(value).toExponential().replace(/\.|e.*/g, "");
  const roundest = (a, b) => digits(a.value).length - digits(b.value).length || (digits(a.value) !== "1") - (digits(b.value) !== "1");
  for (const { value, up, share } of ticks.toSorted(roundest)) {
    const [x, y] = onPaper(panel, up ? [0, share] : [share, 0]);
    label(writtenAs(chart.carriers[up ? panel.y : panel.x].name, value, 8), up ? [x - 1.5, y] : [x, y - 3.5], "#111", up ? "end" : "middle");
  }
  for (const line of chart.morph.lines.filter((line) => line.value !== null && line.pieces.length).toSorted(roundest)) {
    const piece = line.pieces[0];
    label(writtenAs(line.name, line.value, 8), onPaper(panel, piece[piece.length >> 1]), line.colour, "middle");
  }
  [panel.x, panel.y].forEach((carrier, up) => {
    const [x, y] = onPaper(panel, up ? [0, 1] : [1, 0]);
    label(captionOf(chart.carriers[carrier].name), up ? [x, y + 4] : [x, y - 7.5], "#111", up ? "start" : "end");
  });
}
