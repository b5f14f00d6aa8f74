// A pair of axes on a canvas, with ticks and labels. The diagram and the profile both use it.
"use strict";

const INK = "#1c2430";
const FONT = "12px system-ui, sans-serif";
const FEWEST_TICKS = 4;
// A logarithmic axis of fewer decades than this has evenly spaced values at its ticks.
const NEARLY_LINEAR = 0.7;
// On a longer one these multiples of each power of ten get a number: as many as there is room for.
const NUMBERED_DIGITS = [[1, 2, 3, 5, 7], [1, 2, 5], [1, 3], [1]];

/** The drawing context of a cleared canvas, in CSS pixels and sharp on any screen. */
function freshContext(canvas) {
  const ratio = window.devicePixelRatio || 1;
  canvas.width = Math.round(canvas.clientWidth * ratio);
  canvas.height = Math.round(canvas.clientHeight * ratio);
  const context = canvas.getContext("2d");
  context.scale(ratio, ratio);
  context.font = FONT;
  context.lineJoin = "round";
  return context;
}

/** A number with at most this many digits, and with an exponent if it is very small or large. */
function formatted(value, digits) {
  const rounded = Number(value.toPrecision(Math.min(Math.max(digits, 1), 15)));
  const size = Math.abs(rounded);
  return size !== 0 && (size < 1e-3 || size >= 1e7) ? rounded.toExponential() : String(rounded);
}

/** One axis from `low` to `high`. On a logarithmic axis those are exponents of ten. */
class Axis {
  constructor(label, isLog = false) {
    Object.assign(this, { label, isLog, low: 0, high: 1, firstPixel: 0, lastPixel: 1 });
  }

  /** Where a value lies along the axis; NaN if it is missing, or has no logarithm. */
  place(value) {
    if (value === null) return NaN;
    if (!this.isLog) return value;
    return value > 0 ? Math.log10(value) : NaN;
  }

  /** Show all these places, with a share of their range to spare at each end. */
  fit(places, margin) {
    const low = places.reduce((a, b) => Math.min(a, b), Infinity);
    const high = places.reduce((a, b) => Math.max(a, b), -Infinity);
    if (low > high) return;
    const size = Math.max(Math.abs(low), Math.abs(high));
    const spare = high - low > 1e-10 * size ? margin * (high - low) : 0.05 * size || 1;
    [this.low, this.high] = [low - spare, high + spare];
  }

  /** Show the range between two places, unless the stored digits cannot resolve it. */
  show(first, second) {
    const [low, high] = [Math.min(first, second), Math.max(first, second)];
    const isResolved = high - low > 1e-11 * Math.max(Math.abs(low), Math.abs(high), 1e-100);
    if (isResolved && high - low < (this.isLog ? 200 : 1e100)) [this.low, this.high] = [low, high];
  }

  toPixel(place) {
    const share = (place - this.low) / (this.high - this.low);
    return this.firstPixel + share * (this.lastPixel - this.firstPixel);
  }

  fromPixel(pixel) {
    const share = (pixel - this.firstPixel) / (this.lastPixel - this.firstPixel);
    return this.low + share * (this.high - this.low);
  }

  /** About `count` round values, each as its place and its text. Some have a line but no text. */
  ticks(count) {
    count = Math.max(count, FEWEST_TICKS);
    const [low, high] = [this.low, this.high];
    const tickAt = (value) => ({ place: this.place(value), text: formatted(value, 13) });
    if (!this.isLog) return roundValues(low, high, count).map(tickAt);
    if (high - low < NEARLY_LINEAR) return roundValues(10 ** low, 10 ** high, count).map(tickAt);
    if (high - low > count) return roundValues(low, high, count).map((place) => tickAt(10 ** place));

    const ticks = [];
    const numbered = NUMBERED_DIGITS.find((digits) => digits.length * (high - low) <= 1.5 * count);
    for (let exponent = Math.floor(low); exponent < high; exponent++) {
      for (let digit = 1; digit < 10; digit++) {
        const tick = tickAt(digit * 10 ** exponent);
        ticks.push(numbered.includes(digit) ? tick : { ...tick, text: "" });
      }
    }
    return ticks.filter((tick) => low <= tick.place && tick.place <= high);
  }
}

/** About `count` multiples of 1, 2 or 5 times a power of ten. */
function roundValues(low, high, count) {
  const wanted = (high - low) / count;
  const decade = 10 ** Math.floor(Math.log10(wanted));
  const step = decade * ([1, 2, 5].find((factor) => factor * decade >= 0.8 * wanted) ?? 10);
  const first = Math.ceil(low / step);
  const length = Math.min(Math.floor(high / step) - first + 1, 50) || 0;
  return Array.from({ length }, (_, index) => (first + index) * step);
}

/** Keep all further drawing inside the frame of these axes. */
function clipToFrame(context, across, upward) {
  const [left, top] = [across.firstPixel, upward.lastPixel];
  context.beginPath();
  context.rect(left, top, across.lastPixel - left, upward.firstPixel - top);
  context.clip();
}

/** Clear the canvas, draw its grid and labels, and return its context, clipped to the frame. */
function drawAxes(canvas, across, upward, hasTicks = true) {
  const context = freshContext(canvas);
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  const [top, bottom, right] = [10, height - 42, width - 14];
  const upwardTicks = hasTicks ? upward.ticks((bottom - top) / 50) : [];
  const widest = Math.max(36, ...upwardTicks.map((tick) => context.measureText(tick.text).width));
  const left = 30 + Math.ceil(widest);
  [across.firstPixel, across.lastPixel] = [left, right];
  [upward.firstPixel, upward.lastPixel] = [bottom, top];

  Object.assign(context, { fillStyle: INK, strokeStyle: "#e6eaef", textBaseline: "middle" });
  context.beginPath();
  context.textAlign = "right";
  for (const tick of upwardTicks) {
    const y = upward.toPixel(tick.place);
    context.moveTo(left, y);
    context.lineTo(right, y);
    context.fillText(tick.text, left - 6, y);
  }
  context.textAlign = "center";
  for (const tick of hasTicks ? across.ticks((right - left) / 110) : []) {
    const x = across.toPixel(tick.place);
    context.moveTo(x, top);
    context.lineTo(x, bottom);
    context.fillText(tick.text, x, bottom + 13);
  }
  context.stroke();
  context.fillText(across.label, (left + right) / 2, height - 11);
  context.save();
  context.rotate(-Math.PI / 2);
  context.fillText(upward.label, -(top + bottom) / 2, 11);
  context.restore();

  context.strokeStyle = "#8893a3";
  context.strokeRect(left, top, right - left, bottom - top);
  clipToFrame(context, across, upward);
  return context;
}
