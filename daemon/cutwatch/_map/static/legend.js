// The legend. It explains only the marks that the map has at present.

import { NARROW, byId, make } from "./dom.js";
import { glyphs } from "./glyphs.js";

const anywhere = (mark) => (scene) =>
  scene.nodes.some((it) => it[mark] !== null) || scene.links.some((it) => it[mark] !== null);
const onNodes = (mark) => (scene) => scene.nodes.some((node) => node[mark]);
const status = (word) => (scene) => scene.nodes.some((node) => node.status === word);

/** The glyphs of each entry, its words, and whether to show it. */
const ENTRIES = [
  [["up"], "node", () => true],
  [["endpoint"], "endpoint", onNodes("endpoint")],
  [["up", "vantage"], "vantage", onNodes("vantage")],
  [["unwatched"], "unwatched", onNodes("unwatched")],
  [["up", "beyond"], "has more links", onNodes("beyond")],
  [["down"], "down", status("down")],
  [["unreachable"], "unreachable", status("unreachable")],
  [["noRoute"], "routing down", anywhere("routingDown")],
  [["silent"], "silent", anywhere("silent")],
  [["doubt"], "in doubt", anywhere("doubt")],
  [["claim"], "claimed", anywhere("claim")],
  [["odd"], "topology differs", anywhere("odd")],
  [["paper"], "failed on paper", (_, { paper }) => paper.size],
  [["cutOff"], "would be cut off", (_, { cutOff }) => cutOff.size],
  [["unrouted"], "would lose a route", (_, { unrouted }) => unrouted.size],
  [["matters", "doubt"], "relied on", (_, { matters }) => matters.size],
];

const items = ENTRIES.map(([, words]) => make("li", { hidden: "" }, make("canvas"), words));
byId("legend").append(...items);

function explain(shown) {
  byId("legend").hidden = !shown;
  byId("explain").ariaPressed = shown;
}
byId("explain").onclick = () => explain(byId("legend").hidden);
explain(!NARROW.matches);

export function paintLegend(colours) {
  ENTRIES.forEach(([parts], at) => {
    const canvas = Object.assign(items[at].firstChild, { width: 96, height: 96 });
    const context = Object.assign(canvas.getContext("2d"), { lineCap: "round", lineJoin: "round" });
    for (const part of parts)
      glyphs[part](context, [[48, 48]], 17, { ...colours, ground: colours.surface });
  });
}

export function showLegend(scene, overlay) {
  ENTRIES.forEach(([, , wanted], at) => (items[at].hidden = !wanted(scene, overlay)));
}
