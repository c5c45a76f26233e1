// Where links run on the screen, and what lies under a point.

/** Give a link's quadratic curves, each [x0, y0, cx, cy, x1, y1]. Most links have one. */
export function curvesOf(link, camera) {
  const { a, b } = link;
  if (a === b) {
    const size = (22 + 10 * link.lane) * camera.unit;
    const [x, y] = [a.sx, a.sy];
    return [
      [x, y, x - size, y - size, x, y - size],
      [x, y - size, x + size, y - size, x, y],
    ];
  }
  if (!link.wrap) return [bowed(link, a.sx, a.sy, b.sx, b.sy, camera.unit)];
  // It goes round the back of the globe: out at one edge, and in at the other.
  const turn = link.wrap * camera.scale;
  const [x0, y0, cx, cy, x1, y1] = bowed(link, a.sx, a.sy, b.sx + turn, b.sy, camera.unit);
  const [x, y] = pointOn([x0, y0, cx, cy, x1, y1], 0.5);
  return [
    [x0, y0, (x0 + cx) / 2, (y0 + cy) / 2, x, y],
    [x - turn, y, (cx + x1) / 2 - turn, (cy + y1) / 2, x1 - turn, y1],
  ];
}

function bowed(link, x0, y0, x1, y1, unit) {
  const [dx, dy] = [x1 - x0, y1 - y0];
  const lane =
    link.lane && link.lane * Math.min((24 * unit) / (Math.hypot(dx, dy) || 1), 0.9 / link.lanes);
  const bow = lane + link.arch;
  return [x0, y0, (x0 + x1) / 2 - dy * bow, (y0 + y1) / 2 + dx * bow, x1, y1];
}

function pointOn([x0, y0, cx, cy, x1, y1], t) {
  const [u, v, w] = [(1 - t) ** 2, 2 * t * (1 - t), t ** 2];
  return [u * x0 + v * cx + w * x1, u * y0 + v * cy + w * y1];
}

/** Give the point of the screen that stands for a node or a link. */
export function middleOf(thing, camera) {
  if (thing.kind === "node") return [thing.sx, thing.sy];
  const curves = curvesOf(thing, camera);
  return pointOn(curves[0], curves.length / 2);
}

/** Add the links that may be on the screen to the context's path. */
export function trace(context, links, camera) {
  const { width, height } = camera;
  for (const link of links) {
    for (const [x0, y0, cx, cy, x1, y1] of curvesOf(link, camera)) {
      if (Math.max(x0, cx, x1) < 0 || Math.min(x0, cx, x1) > width) continue;
      if (Math.max(y0, cy, y1) < 0 || Math.min(y0, cy, y1) > height) continue;
      context.moveTo(x0, y0);
      if (link.lane || link.arch || link.a === link.b) context.quadraticCurveTo(cx, cy, x1, y1);
      else context.lineTo(x1, y1);
    }
  }
}

/** Give the node at a point of the screen, or else the link, or null. */
export function thingAt(scene, camera, radius, x, y) {
  const node = nearest(scene.nodes, radius + 5 * camera.unit, ({ sx, sy }) =>
    Math.hypot(sx - x, sy - y),
  );
  const away = (link) => {
    const steps = link.lane || link.arch || link.a === link.b ? 12 : 1;
    return Math.min(...curvesOf(link, camera).map((curve) => distance(curve, steps, x, y)));
  };
  return node ?? nearest(scene.links, 7 * camera.unit, away);
}

function nearest(things, reach, away) {
  let best = null;
  for (const thing of things) {
    const far = away(thing);
    if (far < reach) [best, reach] = [thing, far];
  }
  return best;
}

function distance(curve, steps, x, y) {
  let least = Infinity;
  for (let step = 0; step < steps; step++) {
    const [[x0, y0], [x1, y1]] = [pointOn(curve, step / steps), pointOn(curve, (step + 1) / steps)];
    const [dx, dy] = [x1 - x0, y1 - y0];
    const along = Math.max(
      0,
      Math.min(1, ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1)),
    );
    least = Math.min(least, Math.hypot(x0 + along * dx - x, y0 + along * dy - y));
  }
  return least;
}
