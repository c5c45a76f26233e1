// The small signs beside nodes and on links: in doubt, claimed, or not as in the topology.

import { middleOf } from "./curves.js";
import { glyphs } from "./glyphs.js";

/** More signs on links would hide the network. The links' own colour still tells. */
const MOST_ON_LINKS = 40;

/** Draw the signs, and give their points. */
export function paintBadges({ context, scene, camera, colours, overlay, visible, bold }) {
  const onScreen = ([x, y]) => x > 0 && y > 0 && x < camera.width && y < camera.height;
  const crossed = (link) => link.status === "down" || overlay.paper.has(link);
  const draw = (glyph, ofLink, ofNode, side, rise = 1) => {
    const beside = ([x, y]) => [x + side * 2.1 * bold, y - rise * 2.1 * bold];
    const onLinks = scene.links
      .filter(ofLink)
      .map((link) => {
        const taken = side && (crossed(link) || link.doubt !== null);
        return taken ? beside(middleOf(link, camera)) : middleOf(link, camera);
      })
      .filter(onScreen);
    const points = [
      ...(onLinks.length > MOST_ON_LINKS ? [] : onLinks),
      ...visible.filter(ofNode).map(({ sx, sy }) => beside([sx, sy])),
    ];
    glyphs[glyph](context, points, bold, colours);
    return points;
  };
  const never = () => false;
  const matters = (link) => overlay.matters.has(link);
  const doubted = (link) => link.doubt !== null && !crossed(link);
  const claimed = (thing) => thing.claim !== null;
  const odd = (thing) => thing.odd !== null;
  const routingDown = (thing) => thing.routingDown !== null;
  return [
    ...draw("doubt", (link) => doubted(link) && !matters(link), never, 0),
    ...draw("matters", matters, never, 0),
    ...draw("doubt", (link) => doubted(link) && matters(link), never, 0),
    ...draw("claim", claimed, claimed, 1),
    ...draw("odd", odd, odd, -1),
    ...draw("noRoute", routingDown, routingDown, 1, -1),
    ...draw("silent", never, (node) => node.silent !== null, -1, -1),
    ...draw("unrouted", never, (node) => overlay.unrouted.has(node), 1, -1),
  ];
}
