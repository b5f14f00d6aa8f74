// The panel that shows one wave. A user's words enter the page only as `textContent`.

const byId = (id) => document.getElementById(id);

/** A new element with this text, at the end of `parent`. */
function add(parent, tag, text = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  return element;
}

/** The points [x, η] of a profile, as `write.py` packed them. */
function unpacked({ limits, points }) {
  const bytes = Uint8Array.from(atob(points), (letter) => letter.charCodeAt(0));
  const view = new DataView(bytes.buffer);
  return Array.from({ length: bytes.length / 4 }, (_, index) =>
    limits.map(([low, high], axis) => {
      const share = view.getUint16(4 * index + 2 * axis, true) / 0xffff;
      return low + share * (high - low);
    }),
  );
}

function drawProfile(canvas, profile, unit) {
  const [across, upward] = [new Axis(`x${unit}`), new Axis(`η${unit}`)];
  across.fit(profile.limits[0], 0);
  upward.fit(profile.limits[1], 0.1);
  const context = drawAxes(canvas, across, upward);
  const pixels = unpacked(profile).map(([x, eta]) => [across.toPixel(x), upward.toPixel(eta)]);
  const surface = new Path2D();
  for (const pixel of pixels) surface.lineTo(...pixel);
  const water = new Path2D(surface);
  water.lineTo(pixels.at(-1)[0], upward.firstPixel);
  water.lineTo(pixels[0][0], upward.firstPixel);
  Object.assign(context, { fillStyle: "#1f5fa826", strokeStyle: "#1f5fa8", lineWidth: 1.5 });
  context.fill(water);
  context.stroke(surface);
}

/** Fill a table with those of these numbers that the wave has, in its own units. */
function listNumbers(table, data, row, keys, isByKey) {
  table.replaceChildren();
  for (const key of keys) {
    const value = data.numbers[key].values[row];
    if (value !== null) {
      const [words, unit] = data.tables[data.waves[row].table].rows[key];
      const line = add(table, "tr");
      add(line, "th", isByKey ? key : words);
      add(line, "td", formatted(value, 10));
      add(line, "td", unit);
    }
  }
}

/** `axisKeys` are the keys on the diagram's axes, whose numbers are always listed. */
function showDetails(data, row, axisKeys) {
  const wave = data.waves[row];
  const words = {
    name: wave.name,
    naming: wave.naming,
    fault: wave.fault,
    verdict: wave.verdictInWords ?? "no verdict on stability",
    event: wave.eventInWords,
    end: wave.end && `An end of its branch: ${wave.end}`,
    note: wave.note,
    command: wave.command,
    copy: "copy",
  };
  for (const [id, text] of Object.entries(words)) byId(id).textContent = text ?? "";
  byId("verdict").className = wave.verdict ?? "none";
  byId("end").className = data.marks.lost?.rows.includes(row) ? "lost" : "";
  byId("export").hidden = !wave.command;
  drawProfile(byId("profile"), data.profiles[row], wave.unit);
  const principal = new Set([...data.tables[wave.table].principal, ...axisKeys]);
  listNumbers(byId("numbers"), data, row, principal, false);
  listNumbers(byId("all-numbers"), data, row, byId("more").open ? Object.keys(data.numbers) : [], true);
}

/** A button for each of these waves, which lie under or over the held one. */
function listNeighbours(diagram, rows, onChoice) {
  const hadFocus = byId("neighbours").contains(document.activeElement);
  byId("neighbours").replaceChildren(rows.length ? "also here:" : "");
  for (const row of rows) {
    const { name, event } = diagram.data.waves[row];
    const button = add(byId("neighbours"), "button", event ? `${name} (${event.replace("_", " ")})` : name);
    button.style.borderLeftColor = diagram.branchOf[row]?.colour ?? WITHOUT_VERDICT;
    button.addEventListener("click", () => onChoice(row));
  }
  if (hadFocus) byId("neighbours").querySelector("button")?.focus();
}

/** Where the browser denies the clipboard, leave the command selected for Ctrl-C. */
async function copyCommand() {
  try {
    await navigator.clipboard.writeText(byId("command").textContent);
    byId("copy").textContent = "copied";
  } catch {
    getSelection().selectAllChildren(byId("command"));
    byId("copy").textContent = document.execCommand("copy") ? "copied" : "press Ctrl-C";
  }
}
