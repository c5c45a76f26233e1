// The marks of the map. Each state has a shape of its own, so colour is never needed.
// A glyph is drawn at many points at once: `glyph(context, points, radius, colours)`.

function paint(context, points, outline, { fill, stroke, width, dash = [] }) {
  context.setLineDash(dash);
  Object.assign(context, { fillStyle: fill, strokeStyle: stroke, lineWidth: width });
  // Many small paths are drawn faster than one large one.
  for (let start = 0; start < points.length; start += 50) {
    context.beginPath();
    for (const [x, y] of points.slice(start, start + 50)) outline(context, x, y);
    if (fill) context.fill();
    if (stroke) context.stroke();
  }
  context.setLineDash([]);
}

const circle = (r) => (context, x, y) => {
  context.moveTo(x + r, y);
  context.arc(x, y, r, 0, 2 * Math.PI);
};

const square = (r) => (context, x, y) => context.roundRect(x - r, y - r, 2 * r, 2 * r, r / 3.5);

const polygon = (r, sides) => (context, x, y) => {
  context.moveTo(x, y - r);
  for (let side = 1; side < sides; side++) {
    const angle = (2 * Math.PI * side) / sides;
    context.lineTo(x + r * Math.sin(angle), y - r * Math.cos(angle));
  }
  context.closePath();
};

const saltire = (r) => (context, x, y) => {
  for (const lean of [r, -r]) {
    context.moveTo(x - r, y - lean);
    context.lineTo(x + r, y + lean);
  }
};

const slab = (r) => (context, x, y) =>
  context.roundRect(x - r, y - 0.62 * r, 2 * r, 1.24 * r, r / 4);

/** An outline of strokes, each a list of x and y in units of the radius. */
const strokes =
  (r, ...lines) =>
  (context, x, y) => {
    for (const line of lines) {
      context.moveTo(x + r * line[0], y + r * line[1]);
      for (let at = 2; at < line.length; at += 2)
        context.lineTo(x + r * line[at], y + r * line[at + 1]);
    }
  };

const question = (r) => (context, x, y) => {
  context.moveTo(x - 0.45 * r, y - 0.38 * r);
  context.arc(x, y - 0.38 * r, 0.45 * r, Math.PI, 2.3 * Math.PI);
  context.lineTo(x, y + 0.22 * r);
  strokes(r, [0, 0.8, 0, 0.82])(context, x, y);
};

const shackle = (r) => (context, x, y) => {
  context.moveTo(x - 0.38 * r, y);
  context.arc(x, y - 0.4 * r, 0.38 * r, Math.PI, 0);
  context.lineTo(x + 0.38 * r, y);
};

export const glyphs = {
  up(context, points, r, { up, ground }) {
    if (r > 3) paint(context, points, circle(r * 1.35), { fill: ground });
    context.fillStyle = up;
    // At this size a square looks the same, and thousands are drawn much faster.
    if (r < 1.6)
      for (const [x, y] of points) context.fillRect(x - 0.85 * r, y - 0.85 * r, 1.7 * r, 1.7 * r);
    else paint(context, points, circle(r), { fill: up });
  },
  endpoint(context, points, r, { up, ground }) {
    if (r < 2.4) paint(context, points, slab(r * 0.9), { fill: up });
    else paint(context, points, slab(r * 1.05), { fill: ground, stroke: up, width: r * 0.3 });
  },
  unwatched(context, points, r, { quiet, ground }) {
    paint(context, points, circle(r * 0.9), { fill: ground, stroke: quiet, width: r * 0.3 });
  },
  doubt(context, points, r, { doubt, ground }) {
    paint(context, points, circle(r * 1.5), { fill: doubt });
    paint(context, points, question(r), { stroke: ground, width: r * 0.34 });
  },
  matters(context, points, r, { doubt, doubtTint }) {
    paint(context, points, circle(r * 2.6), { fill: doubtTint, stroke: doubt, width: r * 0.3 });
  },
  claim(context, points, r, { claim, ground }) {
    paint(context, points, circle(r * 1.55), { fill: claim, stroke: ground, width: r * 0.2 });
    paint(context, points, shackle(r), { stroke: ground, width: r * 0.24 });
    const body = points.map(([x, y]) => [x, y + 0.3 * r]);
    paint(context, body, slab(r * 0.7), { fill: ground });
  },
  odd(context, points, r, { doubt, ground }) {
    const unequal = strokes(
      r,
      [-0.7, -0.28, 0.7, -0.28],
      [-0.7, 0.28, 0.7, 0.28],
      [0.35, -0.75, -0.35, 0.75],
    );
    paint(context, points, square(r * 1.35), { fill: doubt, stroke: ground, width: r * 0.2 });
    paint(context, points, unequal, { stroke: ground, width: r * 0.26 });
  },
  noRoute(context, points, r, { down, ground }) {
    paint(context, points, circle(r * 1.45), { fill: down, stroke: ground, width: r * 0.2 });
    paint(context, points, strokes(r, [-0.7, 0, 0.7, 0]), { stroke: ground, width: r * 0.45 });
  },
  unrouted(context, points, r, { paper, ground }) {
    glyphs.noRoute(context, points, r, { down: paper, ground });
  },
  silent(context, points, r, { lost, ground }) {
    const dots = strokes(r, ...[-0.7, 0, 0.7].map((x) => [x, 0, x + 0.01, 0]));
    paint(context, points, circle(r * 1.45), { fill: lost, stroke: ground, width: r * 0.2 });
    paint(context, points, dots, { stroke: ground, width: r * 0.45 });
  },
  down(context, points, r, { down, ground }) {
    paint(context, points, square(r * 1.45), { fill: down });
    paint(context, points, saltire(r * 0.6), { stroke: ground, width: r * 0.38 });
  },
  unreachable(context, points, r, { lost, ground }) {
    paint(context, points, polygon(r * 1.4, 4), { fill: ground, stroke: lost, width: r * 0.42 });
  },
  paper(context, points, r, { paper, ground }) {
    paint(context, points, circle(r * 1.6), { fill: paper });
    paint(context, points, saltire(r * 0.58), { stroke: ground, width: r * 0.38 });
  },
  cutOff(context, points, r, { paper, ground }) {
    paint(context, points, polygon(r * 1.4, 3), { fill: ground, stroke: paper, width: r * 0.4 });
  },
  vantage(context, points, r, { up }) {
    paint(context, points, circle(r * 1.9), { stroke: up, width: r * 0.28 });
  },
  beyond(context, points, r, { quiet }) {
    paint(context, points, circle(r * 1.9), {
      stroke: quiet,
      width: r * 0.24,
      dash: [0, r * 0.66],
    });
  },
};

export function crosses(context, points, r, colour, ground) {
  paint(context, points, circle(r * 1.6), { fill: ground });
  paint(context, points, saltire(r * 0.8), { stroke: colour, width: r * 0.48 });
}

export function discs(context, points, r, fill) {
  paint(context, points, circle(r), { fill });
}

export function rings(context, points, r, stroke, width) {
  paint(context, points, circle(r), { stroke, width });
}
