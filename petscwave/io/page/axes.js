// A pair of axes on a canvas, with ticks and labels. The diagram and the profile both use it.
"use strict";

const INK = "#1c2430";
const FONT = "12px system-ui, sans-serif";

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

  /** About `count` round values, each as its place and its text. */
  ticks(count) {
    const byDecades = this.isLog && this.high - this.low > 2;
    const inValues = this.isLog && !byDecades;
    const [low, high] = [this.low, this.high].map((place) => (inValues ? 10 ** place : place));
    const wanted = (high - low) / Math.max(count, 4);
    const decade = 10 ** Math.floor(Math.log10(wanted));
    let step = decade * ([1, 2, 5].find((factor) => factor * decade >= 0.8 * wanted) ?? 10);
    if (byDecades) step = Math.max(step, 1);
    const first = Math.ceil(low / step);
    const length = Math.min(Math.floor(high / step) - first + 1, 50) || 0;
    return Array.from({ length }, (_, index) => {
      const value = (first + index) * step;
      return {
        place: inValues ? Math.log10(value) : value,
        text: formatted(byDecades ? 10 ** value : value, 13),
      };
    });
  }
}

/** Clear the canvas, draw its grid and labels, and return its context, clipped to the frame. */
function drawAxes(canvas, across, upward) {
  const context = freshContext(canvas);
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  const [top, bottom, right] = [10, height - 42, width - 14];
  const upwardTicks = upward.ticks((bottom - top) / 50);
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
  for (const tick of across.ticks((right - left) / 110)) {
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

  context.beginPath();
  context.rect(left, top, right - left, bottom - top);
  context.strokeStyle = "#8893a3";
  context.stroke();
  context.clip();
  return context;
}
