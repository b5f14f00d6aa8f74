// The start: read the data, build the controls, and tie them, the keys and the gestures to the diagram.

const data = JSON.parse(byId("data").textContent);
const diagram = new Diagram(byId("diagram"), data);
// `row` is the wave on show. While it is held, pointing at others changes nothing.
const state = { row: 0, isHeld: false, beforeClick: null, isRedrawDue: false };
// A key moves the view by this many pixels, and a key or a button zooms by this factor.
const PAN_PIXELS = 60;
const ZOOM_FACTOR = 2;

listMissing(data.missing);
buildMenus(data);
const markBoxes = buildLegend(diagram);
const branchBoxes = buildBranchList(data);
const keyMenus = ["x-key", "y-key"].map(byId);
const logBoxes = ["x-log", "y-log"].map(byId);

/** The branch on show in bold, the ring round its wave, and the box being dragged. They have a
 *  canvas of their own, so that pointing does not redraw thousands of waves. */
function drawPointer() {
  const context = freshContext(byId("pointer"));
  const branch = diagram.branchOf[state.row];
  clipToFrame(context, ...diagram.axes);
  if (diagram.isDrawn(state.row)) {
    if (branch && data.branches.length > 1) {
      diagram.drawBranch(context, branch, 2 * LINE_WIDTH);
      diagram.drawMarks(context);
    }
    context.setLineDash([]);
    Object.assign(context, { strokeStyle: INK, lineWidth: state.isHeld ? 3 : 1.5 });
    context.beginPath();
    context.arc(...diagram.pixelOf(state.row), 12, 0, 2 * Math.PI);
    context.stroke();
  }
  if (gestures.box) {
    const [start, last] = gestures.box;
    context.lineWidth = 1;
    context.strokeRect(...start, last[0] - start[0], last[1] - start[1]);
  }
}

/** What depends both on the wave on show and on the view. */
function showPlace() {
  const { row, isHeld } = state;
  const [branch, fellows] = [diagram.branchOf[row], fellowsOf(diagram, row)];
  const group = branch ? `on ${branch.name}` : "single waves";
  const place = `${fellows.indexOf(row) + 1} of ${fellows.length} ${group}`;
  byId("place").textContent = diagram.isDrawn(row) ? place : "not in this diagram";
  for (const [id, step] of Object.entries(STEPS)) byId(id).setAttribute("aria-disabled", step() === undefined);
  listNeighbours(diagram, isHeld ? neighboursOf(diagram, row) : [], goTo);
  drawPointer();
}

/** Draw once for each frame of the screen, however many events ask for it. */
function redraw() {
  if (state.isRedrawDue) return;
  state.isRedrawDue = true;
  requestAnimationFrame(() => {
    state.isRedrawDue = false;
    showCounts(diagram);
    diagram.draw();
    showPlace();
  });
}

function select(row = state.row, isHeld = state.isHeld) {
  Object.assign(state, { row, isHeld });
  byId("held").hidden = !isHeld;
  showDetails(data, row, diagram.keys);
  showPlace();
}

/** Hold this wave, or by default the one on show, and keep it in view. */
function goTo(row = state.row) {
  diagram.bringIntoView(row);
  select(row, true);
  redraw();
}

function zoomAtHeldWave(factor) {
  const hasCentre = state.isHeld && diagram.isDrawn(state.row);
  if (hasCentre) diagram.bringIntoView(state.row);
  diagram.zoom(factor, hasCentre ? diagram.pixelOf(state.row) : null);
}

function readBoxes() {
  const unticked = (boxes) => new Set([...boxes.keys()].filter((key) => !boxes.get(key).checked));
  Object.assign(diagram, { hiddenMarks: unticked(markBoxes), hiddenBranches: unticked(branchBoxes) });
  byId("all-branches").checked = !diagram.hiddenBranches.size;
  redraw();
}

function chooseAxes() {
  diagram.chooseAxes(keyMenus.map((menu) => menu.value), logBoxes.map((box) => box.checked));
  diagram.draw();
  select();
  redraw();
}

// For each button that steps, the wave that it leads to.
const STEPS = {
  previous: () => alongBranch(diagram, state.row, -1),
  next: () => alongBranch(diagram, state.row, 1),
  "previous-branch": () => onOtherBranch(diagram, state.row, -1),
  "next-branch": () => onOtherBranch(diagram, state.row, 1),
};
const BUTTONS = {
  ...Object.fromEntries(Object.entries(STEPS).map(([id, step]) => [id, () => goTo(step())])),
  "zoom-in": () => zoomAtHeldWave(ZOOM_FACTOR),
  "zoom-out": () => zoomAtHeldWave(1 / ZOOM_FACTOR),
  "show-all": () => diagram.showAll(),
};
const KEYS = {
  ArrowLeft: BUTTONS.previous,
  ArrowRight: BUTTONS.next,
  ArrowUp: BUTTONS["previous-branch"],
  ArrowDown: BUTTONS["next-branch"],
  Home: () => goTo(fellowsOf(diagram, state.row).at(0)),
  End: () => goTo(fellowsOf(diagram, state.row).at(-1)),
  "+": BUTTONS["zoom-in"],
  "=": BUTTONS["zoom-in"],
  "-": BUTTONS["zoom-out"],
  0: BUTTONS["show-all"],
  Escape: () => select(state.row, false),
};
// With Shift, the arrows move the view this way.
const PANS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const SCROLLING_KEYS = ["ArrowUp", "ArrowDown", "Home", "End"];

/** The browser keeps its own keys, such as Alt-← for Back, and those of menus and of long lists. */
function onKey(event) {
  const { key, target } = event;
  const isForScrolling = SCROLLING_KEYS.includes(key) && target.matches(".scrolls");
  if (event.altKey || event.ctrlKey || event.metaKey || target.tagName === "SELECT" || isForScrolling) return;
  if (event.shiftKey && key in PANS) diagram.move(PANS[key].map((way) => way * PAN_PIXELS), [0, 0]);
  else if (key in KEYS) KEYS[key]();
  else return;
  event.preventDefault();
  redraw();
}

const waveUnder = (pixel) => waveAt(diagram, pixel, diagram.branchOf[state.row]);
const gestures = new Gestures(diagram, {
  onChange: redraw,
  onPoint(pixel) {
    const row = state.isHeld ? null : waveUnder(pixel);
    if (row !== null && row !== state.row) select(row);
  },
  onClick(pixel) {
    const row = waveUnder(pixel);
    state.beforeClick = [state.row, state.isHeld];
    select(row ?? state.row, row !== null);
  },
  onDoubleClick() {
    select(...(state.beforeClick ?? [])); // undo its first click
    diagram.showAll();
    redraw();
  },
});

// After Back the page shows what it showed before. The browser would restore the controls alone,
// so they have autocomplete="off". A page that was written anew has another key.
const VIEW_KEY = `${location.pathname} ${byId("data").textContent.length}`;
const boxes = [...logBoxes, ...markBoxes.values(), ...branchBoxes.values()];

function storeView() {
  const ranges = diagram.axes.map((axis) => [axis.low, axis.high]);
  const view = { keys: diagram.keys, ticks: boxes.map((box) => box.checked), ranges };
  sessionStorage.setItem(VIEW_KEY, JSON.stringify({ ...view, row: state.row, isHeld: state.isHeld }));
}

function storedView() {
  if (performance.getEntriesByType("navigation")[0]?.type !== "back_forward") return null;
  try {
    return JSON.parse(sessionStorage.getItem(VIEW_KEY));
  } catch {
    return null; // the browser is set to store nothing
  }
}

function start(view) {
  if (view) {
    keyMenus.forEach((menu, index) => (menu.value = view.keys[index]));
    boxes.forEach((box, index) => (box.checked = view.ticks[index]));
    Object.assign(state, { row: view.row, isHeld: view.isHeld });
  }
  readBoxes();
  chooseAxes();
  view?.ranges.forEach((range, index) => diagram.axes[index].show(...range));
}

start(storedView());
for (const control of [...keyMenus, ...logBoxes]) control.addEventListener("change", chooseAxes);
for (const box of [...markBoxes.values(), ...branchBoxes.values()]) box.addEventListener("change", readBoxes);
for (const [id, action] of Object.entries(BUTTONS)) {
  byId(id).addEventListener("click", () => {
    action();
    redraw();
  });
}
byId("all-branches").addEventListener("change", ({ target }) => {
  for (const box of branchBoxes.values()) box.checked = target.checked;
  readBoxes();
});
byId("copy").addEventListener("click", copyCommand);
byId("more").addEventListener("toggle", () => select());
document.addEventListener("keydown", onKey);
window.addEventListener("pagehide", storeView);
const sizes = new ResizeObserver(() => {
  showDetails(data, state.row, diagram.keys);
  redraw();
});
for (const id of ["stage", "profile"]) sizes.observe(byId(id));
