// Where the screen has room, the sheet enlarged: under the pointer, or else at the last handle that moved.
const lens = document.getElementById("lens"), LENS_FIELD = 70; // mm across

document.querySelector("#sheet > svg").id = "drawn-sheet";
for (const href of ["#drawn-sheet", "#overlay"]) {
  element(lens, "use", { href, width: chart.size[0], height: paperHeight, "pointer-events": "none" });
}
lens.inert = true;

function lookAt(clientX, clientY) {
  const [x, y] = paperPoint({ clientX, clientY });
  lens.setAttribute("viewBox", [x - LENS_FIELD / 2, paperHeight - y - LENS_FIELD / 2, LENS_FIELD, LENS_FIELD].join(" "));
}

function lookAtHandle(grip) {
  const { x, y, width, height } = (grip ?? overlay).getBoundingClientRect();
  if (width) lookAt(x + width / 2, y + height / 2);
}

function lookAtAnswer() {
  const grips = [...overlay.querySelectorAll("circle.grip")];
  lookAtHandle(grips.findLast((grip) => names.some((name) => grip.id === `handle-${name}` && field(name).matches(".follows"))) ?? grips.at(-1));
}

overlay.addEventListener("pointermove", (event) => lookAt(event.clientX, event.clientY));
overlay.addEventListener("keydown", (event) => lookAtHandle(event.target));
for (const type of ["input", "change"]) document.getElementById("fields").addEventListener(type, lookAtAnswer);
lookAtAnswer();
