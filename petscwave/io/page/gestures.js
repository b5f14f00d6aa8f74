// The mouse and the fingers on the diagram: pointing, clicking, dragging, pinching and scrolling.

// A press that moves fewer pixels than this is a click. A finger is less steady than a mouse.
const CLICK_PIXELS = { mouse: 4, pen: 8, touch: 10 };

const pixelAt = (event) => [event.offsetX, event.offsetY];
const midway = (first, second) => [(first[0] + second[0]) / 2, (first[1] + second[1]) / 2];

/** Moves and zooms the diagram, and calls `onChange` when it has. The rest it leaves to `onPoint`
 *  and `onClick`, which get a pixel, and to `onDoubleClick`, which comes after one `onClick`. */
class Gestures {
  constructor(diagram, handlers) {
    // `pressed` has the pixel of the mouse, or of each finger, that is down.
    Object.assign(this, { diagram, ...handlers, pressed: new Map(), drag: null, clicked: null });
    const listen = (name, listener) => diagram.canvas.addEventListener(name, listener, { passive: false });
    listen("pointerdown", (event) => this.press(event));
    listen("pointermove", (event) => this.move(event));
    listen("pointerup", (event) => this.release(event));
    listen("pointercancel", (event) => this.release(event));
    listen("wheel", (event) => this.scroll(event));
    listen("click", (event) => this.clicked && event.detail < 2 && this.onClick(this.clicked));
    listen("dblclick", () => this.clicked && this.onDoubleClick());
  }

  /** Two opposite corners of the box that is being dragged, or null. */
  get box() {
    return this.drag?.isBox ? [this.drag.start, this.drag.last] : null;
  }

  press(event) {
    if (event.button !== 0) return;
    const start = pixelAt(event);
    this.pressed.set(event.pointerId, start);
    const isPinch = this.pressed.size > 1;
    this.drag = { start, last: start, isBox: event.shiftKey && !isPinch, hasMoved: isPinch };
    this.diagram.canvas.setPointerCapture(event.pointerId);
  }

  move(event) {
    const [pixel, before, drag] = [pixelAt(event), this.pressed.get(event.pointerId), this.drag];
    if (!before) return this.onPoint(pixel);
    drag.hasMoved ||= distance(pixel, drag.start) > (CLICK_PIXELS[event.pointerType] ?? CLICK_PIXELS.mouse);
    if (!drag.hasMoved) return;
    const other = [...this.pressed].find(([id]) => id !== event.pointerId)?.[1];
    if (other) {
      this.diagram.move(midway(before, other), midway(pixel, other));
      this.diagram.zoom((distance(pixel, other) || 1) / (distance(before, other) || 1), midway(pixel, other));
    } else if (!drag.isBox) {
      this.diagram.move(before, pixel);
    }
    drag.last = pixel;
    this.pressed.set(event.pointerId, pixel);
    this.onChange();
  }

  release(event) {
    if (!this.pressed.delete(event.pointerId) || this.pressed.size) return;
    const { start, hasMoved } = this.drag;
    if (hasMoved && this.box) this.diagram.showBox(...this.box);
    this.clicked = hasMoved ? null : start;
    this.drag = null;
    this.onChange();
  }

  scroll(event) {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    this.diagram.zoom(Math.exp(-pixels / 400), pixelAt(event));
    this.onChange();
  }
}
