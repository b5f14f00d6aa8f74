// The diagram: a line for each branch, a dot for each wave and a mark for each event.

const COLOURS = [
  "#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd",
  "#8c564b", "#e377c2", "#7f7f7f", "#bcbd22", "#17becf",
];
const DASHES = { stable: [], unstable: [7, 5], undecided: [2, 4], "not assessed": [9, 3, 2, 3] };
const VERDICT_COLOURS = { stable: "#1d7a46", unstable: "#b3261e", undecided: "#7f7f7f" };
// The corners of each of Matplotlib's markers that an event may have, for a radius of 1.
const CORNERS = {
  s: [[-0.85, -0.85], [0.85, -0.85], [0.85, 0.85], [-0.85, 0.85]],
  D: [[0, -1.15], [1.15, 0], [0, 1.15], [-1.15, 0]],
  v: [[-1, -0.8], [1, -0.8], [0, 1]],
  x: [[-1, -1], [1, 1], [0, 0], [-1, 1], [1, -1], [0, 0]],
};
// In pixels: how near the pointer must come to a wave, and how much an event is preferred.
const REACH = 40;
const PULL_OF_EVENTS = 4;
const DOT_SPACING = 14;

function drawMark(context, x, y, [marker, colour]) {
  context.beginPath();
  if (marker in CORNERS) {
    for (const [dx, dy] of CORNERS[marker]) context.lineTo(x + 5 * dx, y + 5 * dy);
    context.closePath();
  } else {
    context.arc(x, y, 5, 0, 2 * Math.PI);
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

class Diagram {
  constructor(canvas, data) {
    Object.assign(this, { canvas, data, hidden: new Set() });
    this.branchOf = new Array(data.waves.length).fill(null);
    data.branches.forEach((branch, number) => {
      branch.colour = COLOURS[number % COLOURS.length];
      for (const row of branch.rows) this.branchOf[row] = branch;
    });
  }

  /** `keys` names the numbers across and upward; `logs` says which axes are logarithmic. */
  chooseAxes(keys, logs) {
    this.axes = keys.map((key, index) => new Axis(this.data.numbers[key].label, logs[index]));
    this.places = keys.map((key, index) =>
      this.data.numbers[key].values.map((value) => this.axes[index].place(value)),
    );
    this.showAll();
  }

  /** The waves that have both numbers, but for those of hidden branches. */
  get rows() {
    const [across, upward] = this.places;
    return [...across.keys()].filter(
      (row) => Number.isFinite(across[row] + upward[row]) && !this.hidden.has(this.branchOf[row]),
    );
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

  showBox(corner, opposite) {
    this.axes.forEach((axis, index) =>
      axis.show(axis.fromPixel(corner[index]), axis.fromPixel(opposite[index])),
    );
  }

  pixelOf(row) {
    return this.axes.map((axis, index) => axis.toPixel(this.places[index][row]));
  }

  /** The row of the wave nearest to a pixel, or null if none is within reach. */
  nearest([x, y]) {
    let [best, least] = [null, REACH];
    for (const row of this.rows) {
      const [waveX, waveY] = this.pixelOf(row);
      const pull = this.data.waves[row].event ? PULL_OF_EVENTS : 0;
      const distance = Math.hypot(waveX - x, waveY - y) - pull;
      if (distance < least) [best, least] = [row, distance];
    }
    return best;
  }

  draw() {
    const context = drawAxes(this.canvas, ...this.axes);
    for (const branch of this.data.branches) {
      if (!this.hidden.has(branch)) this.drawLine(context, branch);
    }
    const rows = this.rows;
    for (const row of rows) {
      if (!this.isCrowded(row)) this.drawDot(context, row);
    }
    for (const row of rows) {
      const wave = this.data.waves[row];
      const mark = wave.fault ? ["x", VERDICT_COLOURS.unstable] : this.data.marks[wave.event];
      if (mark) drawMark(context, ...this.pixelOf(row), mark);
    }
  }

  /** Whether a wave's dot is too near the last on its branch. Such dots would fill a line's dashes. */
  isCrowded(row) {
    if (!this.branchOf[row] || this.branchOf[row - 1] !== this.branchOf[row]) return false;
    const [[x, y], [lastX, lastY]] = [this.pixelOf(row), this.pixelOf(row - 1)];
    return Math.hypot(x - lastX, y - lastY) < DOT_SPACING;
  }

  drawLine(context, branch) {
    const size = Math.max(this.canvas.clientWidth, this.canvas.clientHeight);
    Object.assign(context, { strokeStyle: branch.colour, lineWidth: 1.7 });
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
  }

  /** A wave that is on no branch has no line to show its verdict, so its colour does. */
  drawDot(context, row) {
    const [branch, [x, y]] = [this.branchOf[row], this.pixelOf(row)];
    context.fillStyle = branch?.colour ?? VERDICT_COLOURS[this.data.waves[row].verdict] ?? COLOURS[0];
    context.beginPath();
    context.arc(x, y, branch ? 2 : 3.5, 0, 2 * Math.PI);
    context.fill();
  }
}
