// The canvas: it keeps its size and its colours current, and draws only when something changed.

import { Camera } from "./camera.js";
import { middleOf, thingAt } from "./curves.js";
import { prepareLabels } from "./labels.js";
import { paintLegend } from "./legend.js";
import { LOAD_COLOURS } from "./load-colours.js";
import { paint, radiusOf } from "./painter.js";

const RIPPLE_MS = 1100;
const MOST_RIPPLES = 20;
const FINGER = 15;
const STILL = matchMedia("(prefers-reduced-motion: reduce)");
const COLOURS = [
  "ground",
  "surface",
  "grid",
  "text",
  "quiet",
  "link",
  "up",
  "good",
  "down",
  "down-tint",
  "lost",
  "paper",
  "paper-tint",
  "spot",
  "doubt",
  "doubt-tint",
  "doubt-muted",
  "claim",
  "claim-tint",
  "unwatched-tint",
  "past-ground",
  "past-grid",
  "past-tint",
  ...LOAD_COLOURS,
];

export class View {
  camera = new Camera();
  scene = null;
  inThePast = false;
  overlay = {
    paper: new Set(),
    cutOff: new Set(),
    matters: new Set(),
    unrouted: new Set(),
    load: new Map(),
    spot: new Set(),
    hovered: null,
    ripples: [],
  };
  #context;
  #colours = {};
  #frame = null;

  constructor(canvas) {
    this.canvas = canvas;
    this.#context = canvas.getContext("2d");
    new ResizeObserver(() => this.#resize()).observe(canvas);
  }

  recolour() {
    const style = getComputedStyle(this.canvas);
    this.#colours = { font: style.fontFamily };
    for (const name of COLOURS) {
      this.#colours[name.replace(/-(.)/, (_, letter) => letter.toUpperCase())] =
        style.getPropertyValue(`--${name}`);
    }
    paintLegend(this.#colours);
    this.redraw();
  }

  present(scene) {
    this.scene = scene;
    Object.assign(this.overlay, { hovered: null, ripples: [] });
    prepareLabels(scene, this.#context, this.#colours.font);
    this.camera.look(scene);
    this.camera.fit(false);
  }

  /** Draw the eye to some nodes and links that have just changed. */
  ripple(things) {
    if (STILL.matches || things.length + this.overlay.ripples.length > MOST_RIPPLES) return;
    this.overlay.ripples.push(
      ...things.map((thing) => ({ thing, began: performance.now(), part: 0 })),
    );
  }

  thingAt(x, y, byFinger = false) {
    const { scene, camera } = this;
    return scene && thingAt(scene, camera, byFinger ? FINGER : radiusOf(scene, camera), x, y);
  }

  placeOf(thing) {
    return middleOf(this.scene.find(thing), this.camera);
  }

  redraw() {
    this.#frame ??= requestAnimationFrame((now) => {
      this.#frame = null;
      this.draw(now);
    });
  }

  draw(now) {
    if (!this.scene) return;
    const { overlay, camera, canvas } = this;
    for (const ripple of overlay.ripples) ripple.part = Math.max(0, now - ripple.began) / RIPPLE_MS;
    overlay.ripples = overlay.ripples.filter(({ part }) => part < 1);
    if (camera.advance(now) || overlay.ripples.length) this.redraw();
    this.#context.setTransform(
      canvas.width / camera.width,
      0,
      0,
      canvas.height / camera.height,
      0,
      0,
    );
    const colours = this.#colours;
    const aged = this.inThePast && {
      ground: colours.pastGround,
      grid: colours.pastGrid,
      downTint: colours.pastTint,
    };
    paint(this.#context, this.scene, camera, { ...colours, ...aged }, overlay);
  }

  #resize() {
    const { canvas, camera } = this;
    camera.width = Math.max(1, canvas.clientWidth);
    camera.height = Math.max(1, canvas.clientHeight);
    camera.unit = parseFloat(getComputedStyle(document.documentElement).fontSize) / 14;
    canvas.width = Math.round(camera.width * devicePixelRatio);
    canvas.height = Math.round(camera.height * devicePixelRatio);
    if (camera.fitted) camera.fit(false);
    this.draw(performance.now());
  }
}
