// Which wave the reader means: by pointing, or by a step from the wave on show.

// The pointer picks a line within this many pixels.
const REACH = 40;
// Within this many pixels of the middle of a mark, it picks the mark rather than a line.
const REACH_OF_MARKS = 4;
// A wave within this many pixels of the held one is offered as "also here".
const REACH_OF_NEIGHBOURS = 6;

/** The item with the least cost; of equals the last. Null if none costs less than `limit`. */
function cheapest(items, costOf, limit = Infinity) {
  let [best, least] = [null, limit];
  for (const item of items) {
    const cost = costOf(item);
    if (cost <= least) [best, least] = [item, cost];
  }
  return best;
}

function distanceToStep(pixel, start, end) {
  const along = [end[0] - start[0], end[1] - start[1]];
  const reached = (pixel[0] - start[0]) * along[0] + (pixel[1] - start[1]) * along[1];
  const share = Math.min(Math.max(reached / (along[0] ** 2 + along[1] ** 2) || 0, 0), 1);
  return distance(pixel, [start[0] + share * along[0], start[1] + share * along[1]]);
}

const nearestOf = (diagram, rows, pixel, limit) =>
  cheapest(rows, (row) => distance(pixel, diagram.pixelOf(row)), limit);

/** The `gap` from a pixel to the line of a branch, and the `row` of the nearer wave on that step. */
function nearestOnBranch(diagram, branch, pixel) {
  // A wave with no line to either side is a step of no length.
  const steps = branch.rows.map((row) => [row, row]);
  for (const [rows] of branch.pieces) steps.push(...rows.slice(1).map((row, index) => [rows[index], row]));
  const gapTo = (step) => distanceToStep(pixel, diagram.pixelOf(step[0]), diagram.pixelOf(step[1]));
  const step = cheapest(steps, gapTo);
  return step ? { gap: gapTo(step), row: nearestOf(diagram, step, pixel) } : { gap: NaN, row: null };
}

/** The wave at a pixel, or null. Where lines cover each other it is on the one that can be seen:
 *  on `topBranch`, which is drawn over the others, or else on the last that is drawn. */
function waveAt(diagram, pixel, topBranch = null) {
  const branches = diagram.shownBranches.sort((a, b) => (a === topBranch) - (b === topBranch));
  const singles = diagram.singles.map((row) => ({ gap: distance(pixel, diagram.pixelOf(row)), row }));
  const hits = [...branches.map((branch) => nearestOnBranch(diagram, branch, pixel)), ...singles];
  const hit = cheapest(hits, ({ gap }) => Math.max(gap, LINE_WIDTH / 2), REACH);
  if (!hit) return null;
  // A mark wins unless the pointer is clearly nearer to another wave, which may lie inside it.
  const marked = [...diagram.singles, ...diagram.shownMarks.map(([row]) => row)];
  const reach = Math.min(REACH_OF_MARKS, distance(pixel, diagram.pixelOf(hit.row)) + 1.5);
  return nearestOf(diagram, marked, pixel, reach) ?? hit.row;
}

/** The waves that no pointer can tell from this one: the events and single waves at its place,
 *  and a wave of each other branch that passes there. */
function neighboursOf(diagram, row) {
  if (!diagram.isDrawn(row)) return [];
  const pixel = diagram.pixelOf(row);
  const isNear = (other) => distance(pixel, diagram.pixelOf(other)) <= REACH_OF_NEIGHBOURS;
  const marked = [...diagram.shownMarks.map(([other]) => other), ...diagram.singles].filter(isNear);
  const passing = diagram.shownBranches
    .filter((branch) => branch !== diagram.branchOf[row])
    .map((branch) => nearestOnBranch(diagram, branch, pixel))
    .filter(({ gap }) => gap <= REACH_OF_NEIGHBOURS)
    .sort((a, b) => a.gap - b.gap);
  return [...new Set([...marked, ...passing.map((hit) => hit.row)])].filter((other) => other !== row);
}

/** The drawn waves of a wave's branch, in order. Those on no branch count as one more branch. */
function fellowsOf(diagram, row) {
  return (diagram.branchOf[row]?.rows ?? diagram.singles).filter((other) => diagram.isDrawn(other));
}

/** The next wave of the same branch for `way` = 1, or the one before for -1. At an end, undefined. */
function alongBranch(diagram, row, way) {
  const onward = fellowsOf(diagram, row).filter((other) => way * (other - row) > 0);
  return onward.at(way > 0 ? 0 : -1);
}

/** The nearest wave of the next branch in the list for `way` = 1, or of the one before for -1. */
function onOtherBranch(diagram, row, way) {
  const groups = [...diagram.data.branches.map((branch) => branch.rows), diagram.singles];
  const own = groups.findIndex((rows) => rows.includes(row));
  for (let count = 1; count < groups.length; count++) {
    const rows = groups.at((own + way * count) % groups.length).filter((other) => diagram.isDrawn(other));
    if (rows.length) return nearestOf(diagram, rows, diagram.pixelOf(row)) ?? rows[0];
  }
  return undefined;
}
