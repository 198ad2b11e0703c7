// The editor's page. It sends its fields to the server and shows what comes back; it knows nothing of charts.

const PAUSE = 150; // ms without a key, after which the sheet is drawn
const BY_LANGUAGE = ["title", "words", "zones"]; // what is typed in these stays with the language that it was typed in
const MOST_EARLIER_UNITS = 20; // of a row; the server takes no more
const KEPT = `abaque ${location.pathname}`; // the key under which this tab keeps its fields

const byId = (id) => document.getElementById(id);
const message = byId("message");
let lists, form, saveName, timer;
let edit = Date.now(); // rises with each change, across reloads too
let lastField = "formula";
let unitOnEntry = ""; // what the field that has the focus held when it got it

const hasAnswer = () => Object.keys(form.takes).length > 0; // to a doubt about units
const language = () => form.lang || "en";

function word(key, ...parts) {
  return lists.words[language()][key].replaceAll("{}", () => parts.shift());
}

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function showPicture(image, svg) {
  URL.revokeObjectURL(image.src);
  image.src = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
}

async function post(route, query, body = JSON.stringify(form)) {
  try {
    const response = await fetch(`${route}?${new URLSearchParams(query)}`, { method: "POST", body });
    if (response.status === 409 && !("edit" in query)) throw new Error("stopped"); // only drawing can go stale
    return response;
  } catch {
    return Response.json({ error: { field: "", text: word("edit no server") } }, { status: 503 });
  }
}

// Messages

function showMessage(error, isHint = false) {
  for (const field of document.querySelectorAll("[aria-describedby=message]")) {
    field.removeAttribute("aria-invalid");
    field.removeAttribute("aria-describedby");
  }
  message.hidden = !error;
  if (!error) return;
  const fields = [...document.querySelectorAll("[data-field]")].filter((field) => !field.closest("[hidden]"));
  const named = (name) => fields.find((field) => field.dataset.field === name);
  const field = named(error.field) ?? named(lastField) ?? fields[0];
  message.textContent = error.text;
  message.className = isHint ? "hint" : "";
  field.setAttribute("aria-describedby", "message");
  field.setAttribute("aria-invalid", !isHint);
  field.closest("details")?.setAttribute("open", "");
  const row = field.closest(".row");
  if (row && !field.closest("details")) row.querySelector("details").before(message);
  else field.closest("div").append(message);
}

function showMessageAt(place, error) {
  showMessage(null);
  Object.assign(message, { hidden: false, className: "", textContent: error.text });
  place.append(message);
}

function showDoubt(doubt) {
  const box = byId("doubt");
  box.hidden = !doubt && !hasAnswer();
  if (!doubt) {
    if (!box.children.length) box.append(takesAgain());
    return;
  }
  const earlier = form.takes; // the answers to other doubts
  const choices = doubt.answers.map((answer) => {
    const radio = element("input", { type: "radio", name: "doubt" });
    radio.onchange = () => {
      form.takes = { ...earlier, ...answer.takes };
      changed();
    };
    return element("label", {}, radio, answer.text);
  });
  box.replaceChildren(element("legend", {}, word("edit doubt")), ...choices);
  box.title = doubt.question;
}

// After a reload or a change of unit the two answers are gone, and only the choice is left.
function takesAgain() {
  const button = element("button", { type: "button" }, word("edit ask again"));
  button.onclick = () => {
    form.takes = {};
    changed();
  };
  return button;
}

// Fields

function showWords(root = document) {
  document.documentElement.lang = language();
  for (const place of root.querySelectorAll("[data-word]")) place.textContent = word(place.dataset.word);
  for (const zones of root.querySelectorAll("[data-part=zones]")) zones.placeholder = word("edit zones example");
  for (const range of root.querySelectorAll("[data-part=range]")) range.placeholder = word("edit range example");
  byId("save").textContent = word("edit save", saveName);
  byId("sheet").alt = word("edit sheet");
}

function newRow(name) {
  const row = byId("row").content.firstElementChild.cloneNode(true);
  row.dataset.name = row.querySelector("legend").textContent = name;
  for (const input of row.querySelectorAll("input")) input.dataset.field = `${name}.${input.dataset.part}`;
  row.querySelector("datalist").id = `choices-${name}`;
  row.querySelector("[data-part=case]").setAttribute("list", `choices-${name}`);
  showWords(row);
  return row;
}

// A field shows what was typed in it, or else what the chart file or the table has. Returns whether it has just been filled.
function fill(input, typed, fileText) {
  const [lastLanguage, lastText] = (typed instanceof Object && Object.entries(typed).at(-1)) || [];
  const typedText = typed instanceof Object ? (lastLanguage === language() ? lastText : null) : typed;
  const wasEmpty = !input.value;
  const text = typedText ?? fileText ?? "";
  if (input.value !== text) input.value = text; // setting it would move the cursor
  return wasEmpty && Boolean(input.value);
}

// Rows that stay are not moved, so that they keep the focus. What was typed for a name that has gone is kept.
function showRows({ rows, choices, takes }) {
  const shown = new Map([...byId("rows").children].map((row) => [row.dataset.name, row]));
  for (const [name, row] of shown) if (!Object.hasOwn(rows, name)) row.remove();
  let previous = null;
  for (const name of Object.keys(rows)) {
    const row = shown.get(name) ?? byId("rows").insertBefore(newRow(name), previous ? previous.nextSibling : byId("rows").firstChild);
    for (const input of row.querySelectorAll("input")) {
      const { part } = input.dataset;
      const isFilled = fill(input, form.rows[name]?.[part], rows[name][part]);
      if (isFilled && !(part === "taken" && hasAnswer())) input.closest("details")?.setAttribute("open", "");
    }
    row.querySelector("datalist").replaceChildren(...choices[name].map((choice) => new Option(choice)));
    row.querySelector("[data-part=taken]").placeholder = takes && Object.hasOwn(takes, name) ? takes[name] : "";
    previous = row;
  }
}

function showTakes(takes) {
  const units = Object.entries(takes).map(([name, unit]) => (unit === "1" ? word("fraction", name) : word("in unit", name, unit)));
  byId("takes").textContent = units.length && form.source !== "table" ? word("with", units.join(word("list"))) : "";
}

function showState(state) {
  ({ form, save: saveName } = state);
  form.rows = Object.assign(Object.create(null), form.rows);
  byId("formula-part").hidden = form.source === "table";
  byId("table-part").hidden = form.source !== "table";
  byId("table-name").textContent = state.table;
  byId("save").hidden = !saveName;
  byId("back").hidden = !state.can_go_back;
  byId("keeps-remarks").checked = form.keeps_remarks;
  for (const id of ["rows", "doubt", "kinds", "warnings", "answer", "takes"]) byId(id).replaceChildren();
  for (const id of ["sheet", "results", "doubt", "remarks"]) byId(id).hidden = true;
  byId("sheet").removeAttribute("src");
  for (const field of byId("form").querySelectorAll("[data-field]")) {
    field.value = "";
    fill(field, form[field.dataset.field]);
  }
  showWords();
  changed();
}

function typed({ target }) {
  if (!target.dataset.field) return;
  lastField = target.dataset.field;
  const { part } = target.dataset;
  const name = target.closest(".row")?.dataset.name;
  const [fields, key] = part ? [(form.rows[name] ??= {}), part] : [form, lastField];
  if (part === "unit" && unitOnEntry) {
    const units = new Set([...(fields.earlier_units ?? []), unitOnEntry]);
    fields.earlier_units = [...units].slice(0, MOST_EARLIER_UNITS);
  }
  if (BY_LANGUAGE.includes(key)) {
    const { [language()]: _, ...others } = fields[key] ?? {};
    fields[key] = { ...others, [language()]: target.value };
  } else fields[key] = target.value;
  if (lastField === "formula") form.takes = {};
  if (part === "taken") delete form.takes[name];
  if (["unit", "taken"].includes(part) && hasAnswer()) byId("doubt").replaceChildren(takesAgain());
  if (lastField === "lang") showWords();
  changed();
}

function changed() {
  edit = Math.max(edit + 1, Date.now());
  sessionStorage.setItem(KEPT, JSON.stringify(form));
  clearTimeout(timer);
  timer = setTimeout(draw, PAUSE);
}

// Pictures

function setBusy(isBusy) {
  document.body.classList.toggle("busy", isBusy);
  byId("view").setAttribute("aria-busy", isBusy);
  byId("status").textContent = isBusy ? word("edit drawing") : "";
}

async function draw() {
  const mine = edit;
  if (form.source !== "table" && !form.formula.trim()) {
    showMessage(null);
    setBusy(false);
    return byId("sheet").src || showGallery(true);
  }
  setBusy(true);
  const found = await (await post("sheet", { edit })).json();
  if (mine !== edit) return;
  setBusy(false);
  if (found.rows) {
    showRows(found);
    fill(document.querySelector("[data-field=title]"), form.title, found.title);
    byId("remarks").hidden = !found.has_remarks;
  }
  showTakes(found.takes ?? {});
  byId("warnings").replaceChildren(...(found.warnings ?? []).map((text) => element("li", {}, text)));
  document.body.classList.toggle("faulty", !found.svg);
  const isUnfinished = found.error?.text.startsWith("too few");
  showMessage(found.error, isUnfinished);
  byId("answer").textContent = Object.entries(found.answers ?? {})
    .map((pair) => pair.join(" = ").replace(/(?<=\d)\.(?=\d)/g, word("decimal mark")))
    .join(word("steps"));
  if (found.svg) showSheet(found);
  if (found.takes && !isUnfinished) await drawKinds(mine); // another kind may do where this one failed
}

function showSheet(found) {
  showPicture(byId("sheet"), found.svg);
  showGallery(false);
  byId("results").hidden = false;
  byId("command").textContent = found.command;
  byId("python").textContent = found.python;
  byId("needs-file").hidden = !found.needs_file;
  showDoubt(found.doubts[0]);
}

async function drawKinds(mine) {
  for (const button of byId("kinds").children) button.classList.add("outdated");
  for (const [place, kind] of lists.kinds.entries()) {
    const found = await (await post("kind", { edit: mine }, JSON.stringify({ ...form, kind }))).json();
    if (mine !== edit || found.stale) return; // another tab may have edited
    if (found.svg && !byId("sheet").src) showGallery(false);
    let button = byId(`kind-${kind}`);
    if (!found.svg) {
      button?.remove();
      continue;
    }
    if (!button) {
      button = element("button", { type: "button", id: `kind-${kind}`, value: place }, element("img", { alt: "" }), element("strong"), element("span"));
      button.onclick = () => takeKind(form.kind === kind ? "" : kind);
      byId("kinds").insertBefore(button, [...byId("kinds").children].find((other) => Number(other.value) > place) ?? null);
    }
    const [image, name, figures] = button.children;
    showPicture(image, found.svg);
    button.classList.remove("outdated");
    name.textContent = word(kind);
    figures.textContent = word(found.moves === 1 ? "edit one move" : "edit moves", found.moves, found.percent.toLocaleString(language()));
    button.setAttribute("aria-pressed", form.kind === kind);
  }
}

function takeKind(kind) {
  form.kind = kind;
  for (const button of byId("kinds").children) button.setAttribute("aria-pressed", button.id === `kind-${kind}`);
  changed();
}

function showGallery(isShown) {
  byId("gallery").hidden = !isShown;
  byId("sheet").hidden = isShown || !byId("sheet").src;
  byId("kinds").hidden = isShown;
  byId("show-gallery").setAttribute("aria-expanded", isShown);
  for (const button of byId("bundled").children) {
    const titles = lists.bundled[button.value];
    button.lastChild.textContent = titles[form.lang] ?? titles.en;
  }
}

// Files

async function startFrom(route, query, body = "") {
  const response = await post(route, query, body);
  const state = await response.json();
  if (!response.ok) return showMessageAt(document.querySelector("header"), state.error);
  lastField = route === "table" ? "result" : "formula";
  showState(state);
}

function openTable(file) {
  if (file) startFrom("table", { name: file.name }, file);
}

async function download(format) {
  setBusy(true);
  const response = await post("download", { format });
  setBusy(false);
  if (!response.ok) return showMessageAt(byId("downloads"), (await response.json()).error);
  const name = format === "toml" && saveName ? saveName : `chart.${format}`;
  element("a", { href: URL.createObjectURL(await response.blob()), download: name }).click();
}

async function save() {
  const response = await post("save", {});
  if (response.ok) byId("status").textContent = word("edit saved", saveName);
  else showMessageAt(document.querySelector("header"), (await response.json()).error);
}

// Start

function offer(select, values, label) {
  select.append(...values.map((value, index) => new Option(label(value), index ? value : "")));
}

lists = await (await fetch("state")).json();
const withFirst = (first, values) => [first, ...values.filter((value) => value !== first)];
offer(byId("paper"), lists.papers, String);
offer(byId("style"), withFirst("colour", lists.styles), String);
for (const option of byId("style").options) option.dataset.word = `edit style ${option.text}`;
offer(byId("lang"), withFirst("en", Object.keys(lists.words)), (code) => new Intl.DisplayNames(code, { type: "language" }).of(code));
for (const name of Object.keys(lists.bundled)) {
  const picture = element("img", { alt: "", src: `picture?${new URLSearchParams({ name })}` });
  const button = element("button", { type: "button", value: name }, picture, element("span"));
  button.onclick = () => startFrom("bundled", { name });
  byId("bundled").append(button);
}
byId("form").oninput = typed;
byId("form").addEventListener("focusin", ({ target }) => (unitOnEntry = target.value?.trim()));
byId("form").onsubmit = (event) => event.preventDefault();
byId("clear").onclick = () => startFrom("clear", {}).then(() => byId("formula").focus());
byId("choose-table").onclick = () => byId("table").click();
byId("table").onchange = ({ target }) => {
  openTable(target.files[0]);
  target.value = "";
};
byId("show-gallery").onclick = () => showGallery(byId("gallery").hidden || !byId("sheet").src);
byId("back").onclick = () => startFrom("back", {});
byId("keeps-remarks").onchange = ({ target }) => {
  form.keeps_remarks = target.checked;
  changed();
};
byId("save").onclick = save;
byId("downloads").onclick = ({ target }) => target.dataset.format && download(target.dataset.format);
document.ondragover = (event) => event.dataTransfer.types.includes("Files") && event.preventDefault();
document.ondrop = (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  openTable(event.dataTransfer.files[0]);
};
const kept = JSON.parse(sessionStorage.getItem(KEPT));
byId("gallery").hidden = true;
showState({ ...lists, form: kept?.source === lists.form.source ? kept : lists.form });
for (const part of document.querySelectorAll("main, nav")) part.hidden = false; // nothing typed earlier would be kept
byId("formula").focus();
