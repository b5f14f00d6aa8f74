// The panel that shows one wave. A user's words enter the page only as `textContent`.

const byId = (id) => document.getElementById(id);

/** A new element with this text, at the end of `parent`. */
function add(parent, tag, text = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  return element;
}

/** The points [x, η] of a profile, as `profiles.py` packed them. */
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

/** Fill a table with the numbers that this wave has, each under the heading that `heading` gives. */
function listNumbers(table, data, row, keys, heading) {
  table.replaceChildren();
  for (const key of keys) {
    const value = data.numbers[key].values[row];
    if (value !== null) {
      const line = add(table, "tr");
      add(line, "th", heading(key));
      add(line, "td", formatted(value, 10));
    }
  }
}

/** `axisKeys` are the keys on the diagram's axes, whose numbers are listed first. */
function showDetails(data, row, axisKeys) {
  const wave = data.waves[row];
  const words = {
    name: wave.name,
    naming: wave.naming,
    fault: wave.fault,
    verdict: wave.verdictInWords,
    event: wave.eventInWords,
    note: wave.note,
    command: wave.command,
    copy: "copy",
  };
  for (const [id, text] of Object.entries(words)) byId(id).textContent = text ?? "";
  byId("verdict").className = wave.verdict ?? "";
  byId("export").hidden = !wave.command;
  drawProfile(byId("profile"), data.profiles[row], wave.unit);
  const principal = new Set([...axisKeys, ...data.principal]);
  listNumbers(byId("numbers"), data, row, principal, (key) => data.numbers[key].label);
  const all = byId("more").open ? Object.keys(data.numbers) : [];
  listNumbers(byId("all-numbers"), data, row, all, (key) => key);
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
