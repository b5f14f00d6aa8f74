// What stands round the diagram: the menus, the legend, the branches, and words on what is not shown.

const counted = (count, one, many) => `${count} ${count === 1 ? one : many}`;

function listMissing(sentences) {
  byId("missing").hidden = !sentences.length;
  byId("missing-count").textContent = sentences.length;
  for (const sentence of sentences) add(byId("missing-list"), "li", sentence);
}

function buildMenus(data) {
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

/** Add a sample that `draw` draws, and its words. With `isTicked` it gets a box, which is returned. */
function addEntry(parent, text, draw, isTicked = null) {
  const entry = add(parent, "label");
  const box = isTicked === null ? null : add(entry, "input");
  if (box) Object.assign(box, { type: "checkbox", checked: isTicked, autocomplete: "off" });
  const sample = add(entry, "canvas");
  entry.append(` ${text}`);
  const context = freshContext(sample);
  context.translate(sample.clientWidth / 2, sample.clientHeight / 2);
  draw(context);
  return box;
}

const sampleOfLine = (colour, width, dashes) => (context) => {
  context.setLineDash(dashes);
  Object.assign(context, { strokeStyle: colour, lineWidth: width });
  context.stroke(new Path2D("M-14 0 H14"));
};

/** Returns the box of each kind of mark, by its name. */
function buildLegend({ data, singles, marks }) {
  const legend = byId("legend");
  const onLines = new Set(data.branches.flatMap((branch) => branch.pieces.map((piece) => piece[1])));
  const alone = new Set(singles.map((row) => data.waves[row].verdict ?? "not assessed"));
  for (const [verdict, dashes] of Object.entries(DASHES)) {
    const [words, colour] = [data.legend[verdict], VERDICT_COLOURS[verdict] ?? WITHOUT_VERDICT];
    if (onLines.has(verdict)) addEntry(legend, words, sampleOfLine(INK, LINE_WIDTH, dashes));
    if (alone.has(verdict)) {
      addEntry(legend, `single wave, ${words}`, (context) => drawDot(context, [0, 0], 3.5, colour));
    }
  }
  const boxes = new Map();
  const addKind = (kind, words, draw) =>
    boxes.set(kind, addEntry(legend, words, draw, !data.hiddenMarks.includes(kind)));
  if (data.branches.length) addKind("dot", "wave", (context) => drawDot(context, [0, 0], 2, INK));
  for (const [kind, mark] of Object.entries(marks)) {
    addKind(kind, mark.words, (context) => drawMark(context, 0, 0, mark));
  }
  return boxes;
}

/** Returns the box of each branch, by that branch. */
function buildBranchList({ branches }) {
  byId("branches").hidden = !branches.length;
  byId("all-branches").parentElement.hidden = branches.length < 3;
  const boxOf = ({ name, colour }) => addEntry(byId("branches"), name, sampleOfLine(colour, 4, []), true);
  return new Map(branches.map((branch) => [branch, boxOf(branch)]));
}

/** Why a wave is not drawn, or null if it is. */
function whyLeftOut(diagram, row) {
  for (const [index, key] of diagram.keys.entries()) {
    const { label, values } = diagram.data.numbers[key];
    if (values[row] === null) return `without a value of “${label}”`;
    if (Number.isNaN(diagram.places[index][row])) {
      return `with “${label}” zero or negative, which a logarithmic axis cannot show`;
    }
  }
  return diagram.isDrawn(row) ? null : "on a hidden branch";
}

/** Count the waves in the heading, say why any are left out, and explain a frame that is empty. */
function showCounts(diagram) {
  const { waves, branches } = diagram.data;
  const [rows, counts] = [diagram.rows, new Map()];
  for (const why of diagram.allRows.map((row) => whyLeftOut(diagram, row))) {
    if (why) counts.set(why, (counts.get(why) ?? 0) + 1);
  }
  const reasons = [...counts].map(([why, count]) => `${counted(count, "wave", "waves")} ${why}`);
  const leftOut = reasons.length ? `Left out: ${reasons.join("; ")}.` : "";
  byId("count").textContent =
    (rows.length < waves.length ? `${rows.length} of ` : "") +
    counted(waves.length, "wave", "waves") +
    (branches.length ? `, ${counted(branches.length, "branch", "branches")}` : "");
  byId("left-out").textContent = rows.length ? leftOut : "";
  const outOfView = rows.some((row) => diagram.isInView(row)) ? "" : "No wave is in view: press “show all”.";
  byId("empty").textContent = rows.length ? outOfView : `Nothing to draw. ${leftOut}`;
}
