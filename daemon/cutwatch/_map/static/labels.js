// Names, wherever there is room for them. Those that matter most choose first.

const MOST_LABELS = 220;
const LONGEST = 30;
const SIZE = 12;
const SLANT = Math.PI / 3;
const FREE = 0;
const NODE = 1;
const TAKEN = 2;

/** What is drawn where, in coarse cells. */
class Room {
  constructor({ width, height, unit }) {
    this.cell = 4 * unit;
    this.columns = Math.ceil(width / this.cell);
    this.rows = Math.ceil(height / this.cell);
    this.cells = new Uint8Array(this.columns * this.rows);
  }

  #span(x, y, width, height) {
    return [x, x + width, y, y + height].map((pixels) => Math.round(pixels / this.cell));
  }

  /** Tell whether a box is on the screen, and covers nothing worse than `worst`. */
  has(box, worst) {
    const [left, right, top, bottom] = this.#span(...box);
    if (left < 0 || top < 0 || right > this.columns || bottom > this.rows) return false;
    for (let row = top; row < bottom; row++) {
      for (let column = left; column < right; column++) {
        if (this.cells[row * this.columns + column] > worst) return false;
      }
    }
    return true;
  }

  take(box, what) {
    const [left, right, top, bottom] = this.#span(...box);
    for (let row = Math.max(0, top); row < Math.min(bottom, this.rows); row++) {
      const start = row * this.columns;
      for (let at = start + Math.max(0, left); at < start + Math.min(right, this.columns); at++) {
        this.cells[at] = Math.max(this.cells[at], what);
      }
    }
  }
}

/** Work out, once for a scene, each node's label and the sides on which it would best lie. */
export function prepareLabels(scene, context, font) {
  context.font = `500 100px ${font}`;
  for (const node of scene.nodes) {
    const letters = [...node.name];
    const half = LONGEST / 2;
    const text =
      letters.length > LONGEST
        ? [...letters.slice(0, half), "…", ...letters.slice(-half)].join("")
        : node.name;
    const bare = /^\d+$/.test(text); // A bare number is seldom a name that anyone looks for.
    node.label = { text, ems: context.measureText(text).width / 100, sides: sidesFor(node), bare };
  }
  if (scene.style === "tiers") {
    // Nothing is below the last row, so its names may hang down when they do not fit side by side.
    const lowest = Math.max(...scene.nodes.map(({ y }) => y));
    const row = scene.nodes.filter(({ y }) => y === lowest);
    const xs = row.map(({ x }) => x);
    const gap = (Math.max(...xs) - Math.min(...xs)) / (row.length - 1);
    scene.hanging = {
      y: lowest,
      gap,
      width: SIZE * Math.max(...row.map(({ label }) => label.ems)),
    };
  }
  const weight = (node) => node.links.length + node.beyond - 1e9 * node.label.bare;
  scene.byWeight = scene.nodes.toSorted((one, other) => weight(other) - weight(one));
}

/** Order right, left, below and above by how little the node's own links would be covered. */
function sidesFor(node) {
  const towards = (other) =>
    other === node ? -Math.PI / 2 : Math.atan2(other.y - node.y, other.x - node.x);
  const angles = node.links.map(({ a, b }) => towards(a === node ? b : a));
  const crowding = ([dx, dy], place) => {
    const facing = angles.map((angle) => dx * Math.cos(angle) + dy * Math.sin(angle));
    return facing.filter((cosine) => cosine > (dx ? 0.85 : 0.3)).length + place / 10;
  };
  const sides = [
    [0, 1],
    [0, -1],
    [1, 0],
    [-1, 0],
  ].map((side, place) => [crowding(side, place), side]);
  return sides.sort(([one], [other]) => one - other).map(([, side]) => side);
}

/**
 * Write the names, and give the nodes that got one. `notable` maps the nodes that come first, and
 * whose names may cover others, to their colour and size.
 */
export function paintLabels(
  context,
  camera,
  colours,
  { scene, visible, radius, notable, crosses },
) {
  const { unit } = camera;
  const crowded = visible.length > MOST_LABELS;
  const size = (crowded ? SIZE - 1 : SIZE) * unit;
  const room = new Room(camera);
  const around = (x, y, r) => [x - r, y - r, 2 * r, 2 * r];
  for (const { sx, sy } of visible) room.take(around(sx, sy, Math.max(radius, 2 * unit)), NODE);
  for (const [x, y] of crosses) room.take(around(x, y, 6 * unit), NODE);
  for (const [{ sx, sy }, { reach }] of notable) room.take(around(sx, sy, reach * 0.8), TAKEN);

  Object.assign(context, {
    textBaseline: "middle",
    strokeStyle: colours.ground,
    lineWidth: 3 * unit,
  });
  context.font = `500 ${size}px ${colours.font}`;
  const shown = new Set(visible);
  const hangs = hangOf(scene, camera.scale, unit) > 0;
  const labelled = [];
  for (const node of new Set([...notable.keys(), ...scene.byWeight])) {
    if (labelled.length === MOST_LABELS) break;
    if (!shown.has(node) || (crowded && node.label.bare && !notable.has(node))) continue;
    const { colour = colours.quiet, reach = radius * (node.beyond ? 1.9 : 1) } =
      notable.get(node) ?? {};
    const { text, ems, sides } = node.label;
    const [width, gap] = [ems * size, reach + 4 * unit];
    const write = (x, y) => {
      context.fillStyle = colour;
      context.strokeText(text, x, y);
      context.fillText(text, x, y);
      labelled.push(node);
    };
    if (hangs && node.y === scene.hanging.y) {
      const box = [node.sx - 0.7 * size, node.sy + gap + size / 2, 1.4 * size, size];
      if (!room.has(box, NODE)) continue;
      room.take(box, TAKEN);
      context.save();
      context.translate(node.sx, node.sy + gap);
      context.rotate(SLANT);
      write(0, 0);
      context.restore();
      continue;
    }
    const boxes = sides.map(([dx, dy]) => [
      node.sx - width / 2 + dx * (gap + width / 2),
      node.sy - size / 2 + dy * (gap + size / 2),
      width,
      size,
    ]);
    const box =
      boxes.find((box) => room.has(box, FREE)) ??
      (notable.has(node) && boxes.find((box) => room.has(box, NODE)));
    if (!box) continue;
    const [x, y] = box;
    const margin = Math.max(6, Math.min(visible.length / 8, 24)) * unit;
    room.take([x - margin, y - margin / 2, width + 2 * margin, size + margin], NODE);
    room.take([x - 4 * unit, y, width + 8 * unit, size], TAKEN);
    write(x, y + size / 2);
  }
  return labelled;
}

/** Give how far the last row's names hang down at this scale, in pixels. */
export function hangOf({ hanging }, scale, unit) {
  const hangs = hanging && hanging.gap * scale < (hanging.width + SIZE / 2) * unit;
  return hangs ? hanging.width * unit * Math.sin(SLANT) : 0;
}
