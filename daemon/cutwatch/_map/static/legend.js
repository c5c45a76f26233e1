// The legend. It explains only the marks that the map has at present.

import { byId, make } from "./dom.js";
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
  [["doubt"], "in doubt", anywhere("doubt")],
  [["claim"], "claimed", anywhere("claim")],
  [["odd"], "topology differs", anywhere("odd")],
  [["paper"], "failed on paper", (_, { paper }) => paper.size],
  [["cutOff"], "would be cut off", (_, { cutOff }) => cutOff.size],
  [["matters", "doubt"], "relied on", (_, { matters }) => matters.size],
];

const items = ENTRIES.map(([, words]) => make("li", { hidden: "" }, make("canvas"), words));
byId("legend").append(...items);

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
