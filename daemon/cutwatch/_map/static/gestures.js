// The mouse, touch and keys on the map.

import { byId } from "./dom.js";

const LEAST_DRAG = 5;
const ZOOM_STEP = 1.5;
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/** The listener has `click(thing)`, `inspect(thing)` and `hover(thing, x, y)`. */
export function listenToPointer(view, listener) {
  const { canvas, camera } = view;
  const pointers = new Map();
  let travelled = 0;
  const moved = () => {
    listener.hover(null);
    view.redraw();
  };

  canvas.onpointerdown = (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    travelled = pointers.size ? Infinity : 0;
    pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
  };
  canvas.onpointermove = ({ pointerId, offsetX: x, offsetY: y }) => {
    if (!pointers.has(pointerId)) return listener.hover(view.thingAt(x, y), x, y);
    const [oldX, oldY] = pointers.get(pointerId);
    travelled = Math.max(travelled, Math.hypot(x - oldX, y - oldY));
    if (travelled < LEAST_DRAG) return;
    pointers.set(pointerId, [x, y]);
    const pivot = [...pointers].find(([id]) => id !== pointerId)?.[1];
    const from = (px, py) => Math.hypot(px - pivot[0], py - pivot[1]) || 1;
    if (pivot) camera.zoom(from(x, y) / from(oldX, oldY), ...pivot);
    else camera.pan(x - oldX, y - oldY);
    canvas.classList.add("dragging");
    moved();
  };
  canvas.onpointerup = canvas.onpointercancel = (event) => {
    if (!pointers.delete(event.pointerId)) return;
    canvas.classList.remove("dragging");
    const thing =
      event.type === "pointerup" &&
      travelled < LEAST_DRAG &&
      view.thingAt(event.offsetX, event.offsetY, event.pointerType === "touch");
    if (thing) listener[event.shiftKey ? "inspect" : "click"](thing);
  };
  canvas.onpointerleave = () => listener.hover(null);
  canvas.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      // A pinch on a trackpad arrives as a wheel with Ctrl, in much smaller steps.
      const rate = event.deltaMode ? 0.05 : event.ctrlKey ? 0.01 : 0.002;
      camera.zoom(
        Math.exp(-Math.max(-0.5, Math.min(event.deltaY * rate, 0.5))),
        event.offsetX,
        event.offsetY,
      );
      moved();
    },
    { passive: false },
  );
}

/** Work the camera by its buttons and keys. `others` maps more keys to what they do. */
export function listenToKeys(view, others) {
  const { camera } = view;
  const closer = () => camera.zoom(ZOOM_STEP);
  const further = () => camera.zoom(1 / ZOOM_STEP);
  const fit = () => camera.fit(true);
  for (const [id, move] of Object.entries({ closer, further, fit })) {
    byId(id).onclick = () => {
      move();
      view.redraw();
    };
  }
  const keys = { "+": closer, "=": closer, "-": further, f: fit, ...others };
  document.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("input, select"))
      return;
    if (byId("roster").open) return;
    const arrow = !event.target.closest("aside") && ARROWS[event.key];
    const act = keys[event.key.toLowerCase()];
    if (arrow) camera.pan(...arrow.map((way) => way * 80 * camera.unit));
    else if (act) act();
    else return;
    event.preventDefault();
    view.redraw();
  });
}
