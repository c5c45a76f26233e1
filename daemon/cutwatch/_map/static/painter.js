// One frame of the map, from the back to the front.

import { paintBadges } from "./badges.js";
import { middleOf, trace } from "./curves.js";
import { crosses, discs, glyphs, rings } from "./glyphs.js";
import { paintGraticule } from "./graticule.js";
import { paintLabels } from "./labels.js";
import { paintLoad } from "./load-colours.js";

const MOST_DASHED = 1000;
const MOST_GLOWING = 200;

const clamp = (value, least, most) => Math.max(least, Math.min(value, most));
const pointsOf = (nodes) => nodes.map(({ sx, sy }) => [sx, sy]);

/** The radius of a node that is up: smaller where nodes are closer together. */
export function radiusOf(scene, camera) {
  return clamp((scene.spacing * camera.scale) / 4.8, 1.1 * camera.unit, 5.2 * camera.unit);
}

/**
 * `overlay` has four sets of nodes and links: `paper` has failed on paper, `cutOff` would be lost,
 * `matters` makes the answer unsure, and `spot` is pointed out. It also has what is `hovered`, and
 * `ripples` round changes. `unrouted` would lose a route, and `load` has the looks of links.
 */
export function paint(context, scene, camera, colours, overlay) {
  const { width, height, unit } = camera;
  Object.assign(context, { lineCap: "round", lineJoin: "round", fillStyle: colours.ground });
  context.fillRect(0, 0, width, height);
  if (scene.style === "mercator") paintGraticule(context, camera, colours);
  for (const node of scene.nodes)
    [node.sx, node.sy] = [camera.toScreenX(node.x), camera.toScreenY(node.y)];
  const edge = 30 * unit;
  const visible = scene.nodes.filter(
    ({ sx, sy }) => sx > -edge && sy > -edge && sx < width + edge && sy < height + edge,
  );
  const radius = radiusOf(scene, camera);
  // Trouble stays easy to see however far away the view is.
  const bold = Math.max(radius, 3.2 * unit);
  const frame = { context, scene, camera, colours, overlay, visible, radius, bold };

  shade(frame, (node) => node.unwatched, colours.unwatchedTint);
  shade(frame, (node) => node.incident !== null, colours.downTint);
  shade(
    frame,
    (node) => overlay.cutOff.has(node),
    colours.paperTint,
    hatching(context, colours, unit),
  );
  const marks = paintLinks(frame);
  const notable = paintNodes(frame);
  marks.push(...paintBadges(frame));
  const labelled = paintLabels(context, camera, colours, {
    scene,
    visible,
    radius,
    notable,
    crosses: marks,
  });
  // Among specks, a larger dot tells which one a name belongs to.
  if (radius < 2 * unit)
    discs(context, pointsOf(labelled.filter((node) => !notable.has(node))), 2 * unit, colours.up);
  for (const { thing, part } of overlay.ripples) {
    context.globalAlpha = 1 - part;
    const colour = { up: colours.good, down: colours.down, unreachable: colours.lost }[
      thing.status
    ];
    rings(context, [middleOf(thing, camera)], (8 + 34 * Math.sqrt(part)) * unit, colour, 2 * unit);
  }
  context.globalAlpha = 1;
}

function stroke({ context, camera }, links, colour, width, dash = []) {
  Object.assign(context, {
    strokeStyle: colour,
    lineWidth: width,
    lineCap: width > 1 ? "round" : "butt",
  });
  context.setLineDash(dash.map((length) => length * camera.unit));
  // Many small paths are drawn faster than one large one.
  for (let start = 0; start < links.length; start += 20) {
    context.beginPath();
    trace(context, links.slice(start, start + 20), camera);
    context.stroke();
  }
  context.setLineDash([]);
  context.lineCap = "round";
}

/** Lay a soft shape under some nodes and the links among them. */
function shade(frame, inside, ...fills) {
  const links = frame.scene.links.filter(({ a, b }) => inside(a) && inside(b));
  const points = pointsOf(frame.visible.filter(inside));
  const reach = frame.radius * 4.2 + 3 * frame.camera.unit;
  for (const fill of fills) {
    stroke(frame, links, fill, 2 * reach);
    discs(frame.context, points, reach, fill);
  }
}

/** Stripes, which mark what is only on paper. The tile is opaque, so overlaps do not show. */
function hatching(context, colours, unit) {
  const size = Math.round(8 * unit);
  const tile = new OffscreenCanvas(size, size).getContext("2d");
  tile.fillStyle = colours.paperTint;
  tile.fillRect(0, 0, size, size);
  Object.assign(tile, { strokeStyle: colours.paper, globalAlpha: 0.22, lineWidth: unit });
  for (const shift of [-size, 0, size]) {
    tile.moveTo(shift - size, 2 * size);
    tile.lineTo(shift + 2 * size, -size);
  }
  tile.stroke();
  return context.createPattern(tile.canvas, "repeat");
}

/** Draw the links, and give the points at which failed ones are crossed out. */
function paintLinks(frame) {
  const { context, scene, camera, colours, overlay, radius, bold } = frame;
  const { paper, cutOff, spot, hovered } = overlay;
  const {
    up = [],
    twig = [],
    doubted = [],
    idle = [],
    doomed = [],
    down = [],
    paper: onPaper = [],
  } = Object.groupBy(scene.links, (link) => {
    const { a, b } = link;
    if (paper.has(link)) return "paper";
    if (link.status === "down") return "down";
    if (a.incident !== null || b.incident !== null) return "idle";
    if (paper.has(a) || paper.has(b) || cutOff.has(a) || cutOff.has(b)) return "doomed";
    if (link.doubt !== null) return "doubted";
    return a.endpoint || b.endpoint || a.unwatched ? "twig" : "up";
  });
  const density = scene.links.length / scene.nodes.length;
  const busy = density > 4;
  const thinnest = busy || scene.links.length > 2000 ? 0.6 : 1;
  const width = clamp(
    radius / 3,
    thinnest * camera.unit,
    clamp(2.6 / density, 0.8, 1.6) * camera.unit,
  );
  const strong = Math.max(1.3 * width, 1.6 * camera.unit);
  const beneath = (test, colour) => stroke(frame, scene.links.filter(test), colour, 5 * strong);
  beneath((link) => link.claim !== null, colours.claimTint);
  if (overlay.matters.size <= MOST_GLOWING)
    beneath((link) => overlay.matters.has(link), colours.doubtTint);
  context.globalAlpha = busy ? 0.45 : 0.65;
  stroke(frame, twig, colours.link, 0.8 * width);
  context.globalAlpha = busy ? 0.7 : 1;
  stroke(frame, up, colours.link, width);
  // Thousands of dashed lines are slow to draw, and so bright that they would hide the failures.
  if (doubted.length > MOST_DASHED) stroke(frame, doubted, colours.doubtMuted, width);
  else stroke(frame, doubted, colours.doubt, width, [7, 4]);
  context.globalAlpha = busy ? 0.5 : 0.75;
  stroke(frame, idle, colours.lost, width, [1, 4]);
  stroke(frame, doomed, colours.paper, width, [1, 4]);
  context.globalAlpha = 1;
  paintLoad([...twig, ...up, ...doubted], overlay.load, (links, colour, thickness, dash) =>
    stroke(frame, links, colours[colour], thickness * Math.min(camera.unit, width), dash),
  );
  stroke(
    frame,
    [...spot].filter((it) => it.kind === "link" && it.status === "up" && !paper.has(it)),
    colours.spot,
    1.5 * strong,
  );
  if (hovered?.kind === "link") stroke(frame, [hovered], colours.text, 1.4 * strong);
  else if (hovered)
    stroke(
      frame,
      hovered.links.filter((link) => link.status === "up"),
      colours.up,
      width,
    );

  return [
    [down, colours.down],
    [onPaper, colours.paper],
  ].flatMap(([links, colour]) => {
    const middles = links.map((link) => middleOf(link, camera));
    stroke(frame, links, colour, strong, [5, 5]);
    crosses(context, middles, bold, colour, colours.ground);
    rings(
      context,
      middles.filter((_, at) => spot.has(links[at])),
      bold * 2.4,
      colours.spot,
      2 * camera.unit,
    );
    return middles;
  });
}

/** Draw the nodes, and give those whose names matter most. */
function paintNodes({ context, camera, colours, overlay, visible, radius, bold }) {
  const { paper, cutOff, spot, hovered } = overlay;
  const looks = Object.groupBy(visible, (node) => {
    if (paper.has(node)) return "paper";
    if (cutOff.has(node)) return "cutOff";
    if (node.status !== "up") return node.status;
    if (node.doubt !== null) return "doubt";
    return node.unwatched ? "unwatched" : node.endpoint ? "endpoint" : "up";
  });
  const vantage = visible.filter((node) => node.vantage);
  const spotted = visible.filter((node) => spot.has(node) || node === hovered);
  glyphs.matters(context, pointsOf(visible.filter((it) => overlay.matters.has(it))), bold, colours);
  for (const look of ["unwatched", "endpoint", "up"])
    glyphs[look](context, pointsOf(looks[look] ?? []), radius, colours);
  glyphs.beyond(context, pointsOf(visible.filter((node) => node.beyond)), radius, colours);
  glyphs.vantage(context, pointsOf(vantage), bold, colours);
  const notable = new Map();
  const note = (nodes, colour, reach) =>
    nodes.forEach((node) => notable.set(node, { colour, reach }));
  note(spotted, colours.text, bold * 2.5);
  note(
    visible.filter((node) => overlay.matters.has(node)),
    colours.doubt,
    bold * 2.7,
  );
  const inks = {
    down: colours.down,
    paper: colours.paper,
    unreachable: colours.lost,
    cutOff: colours.paper,
    doubt: colours.doubt,
  };
  for (const look of ["doubt", "unreachable", "cutOff", "down", "paper"]) {
    // A whole region of them would be a blot at that size.
    const size = looks[look]?.length > 100 ? Math.max(radius, 1.6 * camera.unit) : bold;
    glyphs[look](context, pointsOf(looks[look] ?? []), size, colours);
  }
  for (const [look, ink] of Object.entries(inks)) {
    note(
      (looks[look] ?? []).filter((node) => !notable.has(node)),
      ink,
      bold * 1.5,
    );
  }
  note(
    visible.filter((node) => node.claim !== null && !notable.has(node)),
    colours.claim,
    bold * 1.5,
  );
  note(
    vantage.filter((node) => !notable.has(node)),
    colours.text,
    bold * 2,
  );
  rings(context, pointsOf(spotted), bold * 2.4, colours.spot, 2 * camera.unit);
  return notable;
}
