// The diagram: a line for each branch, a dot for each wave and a mark for each event.

const DASHES = { stable: [], unstable: [7, 5], undecided: [2, 4], "not assessed": [9, 3, 2, 3] };
const VERDICT_COLOURS = { stable: "#1d7a46", unstable: "#b3261e", undecided: "#7f7f7f" };
const WITHOUT_VERDICT = "#1f5fa8";
const NOT_VERIFIED = { words: "not verified", marker: "x", colour: "#b3261e", size: 8 };
// The corners of each of Matplotlib's markers that a mark may have, for a size of 2.
const CORNERS = {
  s: [[-1, -1], [1, -1], [1, 1], [-1, 1]],
  D: [[0, -1.41], [1.41, 0], [0, 1.41], [-1.41, 0]],
  v: [[-1, -1], [1, -1], [0, 1]],
  "^": [[-1, 0.7], [1, 0.7], [0, -1.1]],
  x: [[-1, -1], [1, 1], [0, 0], [-1, 1], [1, -1], [0, 0]],
};
const PIXELS_A_POINT = 1.5;
// These are in pixels.
const LINE_WIDTH = 1.7;
const DOT_SPACING = 14;
// A wave within this share of the way from the frame to the middle is hardly in view.
const MARGIN_OF_VIEW = 0.04;

const distance = (first, second) => Math.hypot(first[0] - second[0], first[1] - second[1]);

function drawDot(context, pixel, radius, colour) {
  context.fillStyle = colour;
  context.beginPath();
  context.arc(...pixel, radius, 0, 2 * Math.PI);
  context.fill();
}

function drawMark(context, x, y, { marker, colour, size }) {
  const radius = (PIXELS_A_POINT * size) / 2;
  context.beginPath();
  if (marker in CORNERS) {
    for (const [dx, dy] of CORNERS[marker]) context.lineTo(x + radius * dx, y + radius * dy);
    context.closePath();
  } else {
    context.arc(x, y, radius, 0, 2 * Math.PI);
  }
  context.setLineDash([]);
  Object.assign(context, { strokeStyle: colour, lineWidth: 1.6 });
  context.stroke();
}

/** The part of a step from `start` to `end` within a square of this size, or null if none is.
 *  A browser would compute every dash of a line that a deep zoom has made miles long. */
function clipped(start, end, size) {
  let [from, to] = [0, 1];
  for (const axis of [0, 1]) {
    const change = end[axis] - start[axis] || 1e-12;
    const crossings = [-start[axis] / change, (size - start[axis]) / change];
    from = Math.max(from, Math.min(...crossings));
    to = Math.min(to, Math.max(...crossings));
  }
  const at = (share) => start.map((value, axis) => value + share * (end[axis] - value));
  return from <= to ? { start: at(from), end: at(to), isCut: from > 0 } : null;
}

/** A wave is known by its row in the data, and a pixel is a pair [x, y]. */
class Diagram {
  constructor(canvas, data) {
    Object.assign(this, { canvas, data, hiddenBranches: new Set(), hiddenMarks: new Set() });
    this.branchOf = new Array(data.waves.length).fill(null);
    for (const branch of data.branches) {
      for (const row of branch.rows) this.branchOf[row] = branch;
    }
    this.allRows = [...data.waves.keys()];
    this.singles = this.allRows.filter((row) => !this.branchOf[row]);
    const faulty = this.allRows.filter((row) => data.waves[row].fault);
    this.marks = { ...data.marks, ...(faulty.length && { fault: { ...NOT_VERIFIED, rows: faulty } }) };
  }

  /** `keys` names the numbers across and upward; `logs` says which axes are logarithmic. */
  chooseAxes(keys, logs) {
    this.keys = keys;
    this.axes = keys.map((key, index) => new Axis(this.data.numbers[key].label, logs[index]));
    this.places = keys.map((key, index) =>
      this.data.numbers[key].values.map((value) => this.axes[index].place(value)),
    );
    this.showAll();
  }

  /** Whether a wave has a place on both axes, and its branch is not hidden. */
  isDrawn(row) {
    const [across, upward] = this.places;
    return Number.isFinite(across[row] + upward[row]) && !this.hiddenBranches.has(this.branchOf[row]);
  }

  isInView(row) {
    return this.axes.every((axis, index) => {
      const place = this.places[index][row];
      return axis.low <= place && place <= axis.high;
    });
  }

  get rows() {
    return this.allRows.filter((row) => this.isDrawn(row));
  }

  get shownBranches() {
    return this.data.branches.filter((branch) => !this.hiddenBranches.has(branch));
  }

  /** Each mark that is drawn, as [row, mark]. */
  get shownMarks() {
    return Object.entries(this.marks)
      .filter(([kind]) => !this.hiddenMarks.has(kind))
      .flatMap(([, mark]) => mark.rows.filter((row) => this.isDrawn(row)).map((row) => [row, mark]));
  }

  pixelOf(row) {
    return this.axes.map((axis, index) => axis.toPixel(this.places[index][row]));
  }

  showAll() {
    const rows = this.rows;
    this.axes.forEach((axis, index) => axis.fit(rows.map((row) => this.places[index][row]), 0.05));
  }

  /** Enlarge by `factor` about a pixel; by default about the middle. */
  zoom(factor, pixel = null) {
    this.axes.forEach((axis, index) => {
      const fixed = pixel ? axis.fromPixel(pixel[index]) : (axis.low + axis.high) / 2;
      axis.show(fixed + (axis.low - fixed) / factor, fixed + (axis.high - fixed) / factor);
    });
  }

  /** Move what lies at the pixel `from` to the pixel `to`. */
  move(from, to) {
    this.axes.forEach((axis, index) => {
      const shift = axis.fromPixel(from[index]) - axis.fromPixel(to[index]);
      axis.show(axis.low + shift, axis.high + shift);
    });
  }

  /** Move a wave to the middle of each axis at whose end, or beyond, it lies. */
  bringIntoView(row) {
    if (!this.isDrawn(row)) return;
    const pixel = this.pixelOf(row);
    const wanted = this.axes.map(({ firstPixel, lastPixel }, index) => {
      const [middle, half] = [(firstPixel + lastPixel) / 2, Math.abs(lastPixel - firstPixel) / 2];
      return Math.abs(pixel[index] - middle) > (1 - MARGIN_OF_VIEW) * half ? middle : pixel[index];
    });
    this.move(pixel, wanted);
  }

  showBox(corner, opposite) {
    this.axes.forEach((axis, index) =>
      axis.show(axis.fromPixel(corner[index]), axis.fromPixel(opposite[index])),
    );
  }

  draw() {
    const context = drawAxes(this.canvas, ...this.axes, this.rows.length > 0);
    for (const branch of this.shownBranches) this.drawBranch(context, branch, LINE_WIDTH);
    this.drawMarks(context);
  }

  /** Its line, and the dots of its waves. Dots that crowd would fill the gaps between dashes. */
  drawBranch(context, branch, width) {
    const size = Math.max(this.canvas.clientWidth, this.canvas.clientHeight);
    Object.assign(context, { strokeStyle: branch.colour, lineWidth: width });
    for (const [rows, verdict] of branch.pieces) {
      const pixels = rows.map((row) => this.pixelOf(row));
      let isJoined = false;
      context.setLineDash(DASHES[verdict] ?? []);
      context.beginPath();
      for (let index = 1; index < pixels.length; index++) {
        const step = clipped(pixels[index - 1], pixels[index], size);
        if (step && (step.isCut || !isJoined)) context.moveTo(...step.start);
        if (step) context.lineTo(...step.end);
        isJoined = step !== null;
      }
      context.stroke();
    }
    if (this.hiddenMarks.has("dot")) return;
    let last = [NaN, NaN];
    for (const pixel of branch.rows.map((row) => this.pixelOf(row))) {
      const isCrowded = distance(pixel, last) < DOT_SPACING;
      if (!isCrowded) drawDot(context, pixel, 1 + 0.6 * width, branch.colour);
      last = pixel;
    }
  }

  /** What lies over the lines. A wave on no branch has no dashes for its verdict, but a colour. */
  drawMarks(context) {
    for (const row of this.singles) {
      const colour = VERDICT_COLOURS[this.data.waves[row].verdict] ?? WITHOUT_VERDICT;
      drawDot(context, this.pixelOf(row), 3.5, colour);
    }
    for (const [row, mark] of this.shownMarks) drawMark(context, ...this.pixelOf(row), mark);
  }
}
