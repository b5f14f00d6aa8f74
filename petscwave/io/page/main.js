// The start: read the data, build the controls, and answer the mouse and the keys.

const data = JSON.parse(byId("data").textContent);
const canvas = byId("diagram");
const diagram = new Diagram(canvas, data);
// `row` is the wave on show. While it is held, pointing at others changes nothing.
const state = { row: 0, isHeld: false, drag: null, isRedrawDue: false };
// A press that moves fewer pixels than this is a click.
const CLICK_PIXELS = 4;

const axisKeys = () => ["x-key", "y-key"].map((id) => byId(id).value);
const pixelAt = (event) => [event.offsetX, event.offsetY];
const counted = (count, one, many) => `${count} ${count === 1 ? one : many}`;

/** The ring round the wave on show, and the box being dragged. They have a canvas of their own,
 *  so that pointing does not redraw thousands of waves. */
function drawPointer() {
  const context = freshContext(byId("pointer"));
  Object.assign(context, { strokeStyle: INK, lineWidth: state.isHeld ? 3 : 1.5 });
  context.beginPath();
  context.arc(...diagram.pixelOf(state.row), 9, 0, 2 * Math.PI);
  context.stroke();
  if (state.drag?.isBox) {
    const { start, last } = state.drag;
    context.lineWidth = 1;
    context.strokeRect(...start, last[0] - start[0], last[1] - start[1]);
  }
}

/** Draw once for each frame of the screen, however many events ask for it. */
function redraw() {
  if (state.isRedrawDue) return;
  state.isRedrawDue = true;
  requestAnimationFrame(() => {
    state.isRedrawDue = false;
    diagram.draw();
    drawPointer();
    const [shown, all] = [diagram.rows.length, data.waves.length];
    const branches = data.branches.length;
    byId("count").textContent =
      (shown < all ? `${shown} of ` : "") +
      counted(all, "wave", "waves") +
      (branches ? `, ${counted(branches, "branch", "branches")}` : "");
  });
}

function select(row = state.row, isHeld = state.isHeld) {
  Object.assign(state, { row, isHeld });
  byId("held").hidden = !isHeld;
  showDetails(data, row, axisKeys());
  drawPointer();
}

function chooseAxes() {
  diagram.chooseAxes(axisKeys(), ["x-log", "y-log"].map((id) => byId(id).checked));
  select();
  redraw();
}

function buildMenus() {
  ["x-key", "y-key"].forEach((id, index) => {
    const groups = new Map();
    for (const key of Object.keys(data.numbers)) {
      const group = key.includes(".") ? key.split(".")[0] : "wave";
      if (!groups.has(group)) groups.set(group, Object.assign(add(byId(id), "optgroup"), { label: group }));
      add(groups.get(group), "option", key).value = key;
    }
    byId(id).value = data.axes[index];
  });
}

function addToLegend(text, draw) {
  const entry = add(byId("legend"), "span");
  const sample = add(entry, "canvas");
  entry.append(` ${text}`);
  draw(freshContext(sample));
}

function buildLegend() {
  const onLines = new Set(data.branches.flatMap((branch) => branch.pieces.map((piece) => piece[1])));
  const alone = new Set(data.waves.map((wave, row) => !diagram.branchOf[row] && wave.verdict));
  for (const [verdict, dashes] of Object.entries(DASHES)) {
    if (onLines.has(verdict)) {
      addToLegend(data.legend[verdict], (context) => {
        context.setLineDash(dashes);
        context.lineWidth = 1.7;
        context.stroke(new Path2D("M0 8 H28"));
      });
    }
    if (alone.has(verdict)) {
      addToLegend(data.legend[verdict], (context) => {
        context.fillStyle = VERDICT_COLOURS[verdict];
        context.arc(14, 8, 3.5, 0, 2 * Math.PI);
        context.fill();
      });
    }
  }
  for (const [event, mark] of Object.entries(data.marks)) {
    if (data.waves.some((wave) => wave.event === event)) {
      addToLegend(event.replace("_", " "), (context) => drawMark(context, 14, 8, mark));
    }
  }
}

/** A box for each branch, in its colour, that shows or hides it. */
function buildBranchList() {
  for (const branch of data.branches) {
    const label = add(byId("branches"), "label");
    const box = Object.assign(add(label, "input"), { type: "checkbox", checked: true });
    box.style.accentColor = branch.colour;
    label.append(` ${branch.name}`);
    box.addEventListener("change", () => {
      diagram.hidden[box.checked ? "delete" : "add"](branch);
      redraw();
    });
  }
}

function onPress(event) {
  const start = pixelAt(event);
  state.drag = { start, last: start, isBox: event.shiftKey, hasMoved: false };
  canvas.setPointerCapture(event.pointerId);
}

function onMove(event) {
  const [pixel, drag] = [pixelAt(event), state.drag];
  if (!drag) {
    const row = state.isHeld ? null : diagram.nearest(pixel);
    if (row !== null && row !== state.row) select(row);
    return;
  }
  drag.hasMoved ||= Math.hypot(pixel[0] - drag.start[0], pixel[1] - drag.start[1]) > CLICK_PIXELS;
  if (!drag.hasMoved) return;
  if (!drag.isBox) diagram.move(drag.last, pixel);
  drag.last = pixel;
  redraw();
}

function onRelease(event) {
  const drag = state.drag;
  state.drag = null;
  if (drag && !drag.hasMoved) {
    const row = diagram.nearest(pixelAt(event));
    select(row ?? state.row, row !== null);
  } else if (drag?.isBox) {
    diagram.showBox(drag.start, drag.last);
  }
  redraw();
}

function onWheel(event) {
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
  diagram.zoom(Math.exp(-pixels / 400), pixelAt(event));
  redraw();
}

function onKey(event) {
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (event.key === "Escape") select(state.row, false);
  if (step && event.target.tagName !== "SELECT") {
    const rows = diagram.rows;
    const next = step > 0 ? rows.find((row) => row > state.row) : rows.reverse().find((row) => row < state.row);
    select(next ?? state.row, true);
  }
}

/** A handler that changes the view and then redraws. */
const thenRedraw = (change) => () => {
  change();
  redraw();
};

buildMenus();
buildLegend();
buildBranchList();
chooseAxes();
for (const id of ["x-key", "y-key", "x-log", "y-log"]) byId(id).addEventListener("change", chooseAxes);
byId("zoom-in").addEventListener("click", thenRedraw(() => diagram.zoom(2)));
byId("zoom-out").addEventListener("click", thenRedraw(() => diagram.zoom(1 / 2)));
byId("show-all").addEventListener("click", thenRedraw(() => diagram.showAll()));
byId("copy").addEventListener("click", copyCommand);
byId("more").addEventListener("toggle", () => select());
canvas.addEventListener("dblclick", thenRedraw(() => diagram.showAll()));
canvas.addEventListener("pointerdown", onPress);
canvas.addEventListener("pointermove", onMove);
canvas.addEventListener("pointerup", onRelease);
canvas.addEventListener("pointercancel", () => (state.drag = null));
canvas.addEventListener("wheel", onWheel, { passive: false });
document.addEventListener("keydown", onKey);
new ResizeObserver(thenRedraw(() => select())).observe(byId("stage"));
