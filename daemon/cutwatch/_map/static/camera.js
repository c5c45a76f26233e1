// Which part of the scene is on the screen.

import { hangOf } from "./labels.js";

const FLIGHT_MS = 450;
const STILL = matchMedia("(prefers-reduced-motion: reduce)");

export class Camera {
  /** The point of the scene that is in the middle, and the pixels to one of its units. */
  x = 0;
  y = 0;
  scale = 1;
  width = 1;
  height = 1;
  /** Pixels to the page's unit of size, which is larger on a wall. */
  unit = 1;
  /** Whether it shows the whole scene, and so should still do so after a resize. */
  fitted = true;
  #scene = null;
  #flight = null;

  look(scene) {
    this.#scene = scene;
  }

  toScreenX(x) {
    return (x - this.x) * this.scale + this.width / 2;
  }

  toScreenY(y) {
    return (y - this.y) * this.scale + this.height / 2;
  }

  toScene(sx, sy) {
    return [
      (sx - this.width / 2) / this.scale + this.x,
      (sy - this.height / 2) / this.scale + this.y,
    ];
  }

  pan(dx, dy) {
    this.#go({ x: this.x - dx / this.scale, y: this.y - dy / this.scale, scale: this.scale });
  }

  /** Zoom, keeping one point of the screen where it is. */
  zoom(factor, sx = this.width / 2, sy = this.height / 2) {
    if (!this.#scene) return;
    const least = this.#framing(this.#scene.nodes).scale / 3;
    const scale = Math.max(
      least,
      Math.min(this.scale * factor, (20 * this.width) / this.#scene.spacing),
    );
    const [x, y] = this.toScene(sx, sy);
    const kept = this.scale / scale;
    this.#go({ x: x + (this.x - x) * kept, y: y + (this.y - y) * kept, scale });
  }

  fit(fly) {
    if (this.#scene) this.#go(this.#framing(this.#scene.nodes), fly);
    this.fitted = true;
  }

  /** Bring some nodes into view, close enough to read and with their surroundings. */
  show(nodes) {
    if (!nodes.length) return;
    const whole = this.#framing(this.#scene.nodes).scale;
    const readable = (70 * this.unit) / this.#scene.spacing;
    const framing = this.#framing(nodes);
    const scale = Math.min(framing.scale * 0.75, readable);
    if (scale < 1.5 * whole) this.fit(true);
    else this.#go({ ...framing, scale }, true);
  }

  /** Move on with a flight, and say whether there is more of it. */
  advance(now) {
    if (!this.#flight) return false;
    const { from, to, began } = this.#flight;
    const part = 1 - (1 - Math.min(1, Math.max(0, now - began) / FLIGHT_MS)) ** 3;
    const between = (one, other) => one + (other - one) * part;
    [this.x, this.y] = [between(from.x, to.x), between(from.y, to.y)];
    this.scale = 1 / between(1 / from.scale, 1 / to.scale);
    if (part === 1) this.#flight = null;
    return part < 1;
  }

  #go(to, fly = false) {
    this.fitted = false;
    const from = { x: this.x, y: this.y, scale: this.scale };
    this.#flight = fly && !STILL.matches ? { from, to, began: performance.now() } : null;
    if (!this.#flight) Object.assign(this, to);
  }

  #framing(nodes) {
    const [xs, ys] = [nodes.map(({ x }) => x), nodes.map(({ y }) => y)];
    const [left, right, top, bottom] = [
      Math.min(...xs),
      Math.max(...xs),
      Math.min(...ys),
      Math.max(...ys),
    ];
    // The margins leave room for labels, the simulation's flag above and the legend below.
    const across = Math.max(this.width - 150 * this.unit, this.width * 0.8);
    const room = this.height - 195 * this.unit;
    const roomy = Math.min(across / (right - left), room / (bottom - top));
    const least = this.height * 0.45;
    // Names that hang lower than there is room for must not push the top row under the flag.
    const hang = Math.min(hangOf(this.#scene, roomy, this.unit), Math.max(room - least, 0));
    const down = Math.max(room - hang, least);
    const largest = (240 * this.unit) / this.#scene.spacing;
    const scale = Math.min(across / (right - left), down / (bottom - top), largest);
    return {
      x: (left + right) / 2,
      y: (top + bottom) / 2 + (22 * this.unit + hang / 2) / scale,
      scale,
    };
  }
}
