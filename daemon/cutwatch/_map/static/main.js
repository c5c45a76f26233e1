// The page: what it knows, what its user can do, and the wiring between them.

import { keyOf, readAddress, writeAddress } from "./address.js";
import { Analyses } from "./analyses.js";
import { byId, fill, make } from "./dom.js";
import { Feed } from "./feed.js";
import { listenToKeys, listenToPointer } from "./gestures.js";
import { showHeader } from "./header.js";
import { showPanel } from "./panel.js";
import { Scene, nodesOf } from "./scene.js";
import { listenToSearch } from "./search.js";
import { Simulation } from "./simulation.js";
import { spotlightOf } from "./spotlight.js";
import { followTheme } from "./theme.js";
import { showTip } from "./tip.js";
import { listenToCopy, offerGroups, showVerdict } from "./verdict.js";
import { View } from "./view.js";
import { listing, number } from "./words.js";

export const view = new View(byId("map"));
const feed = new Feed({ change: onChange, state: onState, status: onStatus });
const simulation = new Simulation(render);
const analyses = new Analyses(showLists);

let address = readAddress();
let state = null;
/** What is pointed out on the map. */
let chosen = null;
/** What the camera should go to once it is known where that is: "chosen", "paper" or null. */
let bound = null;
/** The calls of `point` that are yet to be served. */
let spotlights = 0;

const onPaper = (thing) => address.fail.some((other) => keyOf(other) === keyOf(thing));

function onChange() {
  simulation.recheck();
  showVerdict(address, feed, simulation.reply, drop);
}

function onState(next, scene) {
  state = next;
  if (scene && scene.id !== view.scene?.id) {
    view.present(new Scene(scene));
    offerGroups(view.scene, (group) => rewrite({ fail: [...without(address.fail, group), group] }));
  }
  view.ripple(view.scene.mark(state.marks));
  if (scene) pose();
  else simulation.recheck();
  analyses.follow(state, view.scene);
  point();
  render();
}

function onStatus() {
  analyses.follow(null);
  pose();
  render();
}

function pose() {
  const answerable = feed.status === "live" && !address.strange.length;
  simulation.pose(address.fail, answerable ? view.scene : null);
}

const without = (things, thing) => things.filter((other) => keyOf(other) !== keyOf(thing));

function rewrite(changes, step = false) {
  address = { ...address, ...changes };
  writeAddress(address, step);
  pose();
  render();
}

function drop(thing) {
  rewrite({ fail: without(address.fail, thing), strange: without(address.strange, thing) });
}

function toggle({ kind, name }) {
  if (onPaper({ kind, name })) drop({ kind, name });
  else rewrite({ fail: [...address.fail, { kind, name }] });
}

function clear() {
  if (address.fail.length || address.strange.length) rewrite({ fail: [], strange: [] }, true);
}

/** Make one thing the whole scenario, and look at what it does. */
function simulate({ kind, name }) {
  if (onPaper({ kind, name }) && address.fail.length === 1) return clear();
  rewrite({ fail: [{ kind, name }], strange: [] }, true);
  bound = "paper";
  simulation.shade = null;
  goNear(address.fail);
}

function choose(thing) {
  chosen = thing && { kind: thing.kind, name: thing.name, near: thing.near };
  bound = chosen && "chosen";
  if (chosen) goNear(chosen.near ?? [chosen]);
  point();
  render();
}

/** On a network too large to draw, ask for another neighbourhood. */
function goNear(near) {
  if (!view.scene || view.scene.whole) return;
  rewrite({ near });
  feed.open(near);
}

/** Point out what is chosen. Changes that come while the daemon is being asked make one more round. */
async function point() {
  if (spotlights++) return;
  while (spotlights) {
    const [wanted, thing, scene] = [spotlights, chosen, view.scene];
    const things = thing && feed.status === "live" ? await spotlightOf(thing, scene, state) : [];
    spotlights -= wanted;
    if (thing !== chosen || scene !== view.scene) continue;
    view.overlay.spot = new Set(things);
    if (things.length) arrive("chosen", things);
    view.redraw();
  }
}

function arrive(what, things) {
  if (bound !== what) return;
  bound = null;
  view.camera.show(nodesOf(things));
}

function render() {
  showHeader(feed, state);
  showVerdict(address, feed, simulation.reply, drop);
  const { scene, overlay } = view;
  byId("waiting").hidden = Boolean(scene) || feed.status === "lost";
  if (!scene) return;
  const { nodes = [], links = [], cut_off: cutOff = [] } = simulation.shade ?? {};
  const members = [...nodes.map((at) => scene.nodes[at]), ...links.map((at) => scene.links[at])];
  overlay.paper = new Set([
    ...members,
    ...address.fail.map((thing) => scene.find(thing)).filter(Boolean),
  ]);
  overlay.cutOff = new Set(cutOff.map((at) => scene.nodes[at]));
  if (simulation.shade) arrive("paper", [...overlay.paper, ...overlay.cutOff]);
  showExtent(scene);
  showLists();
  view.redraw();
}

function showExtent({ whole, nodes, nodeCount, focus }) {
  document.body.classList.toggle("partial", !whole);
  byId("extent").hidden = whole;
  const near = listing(
    focus.map(({ name }) => name),
    focus.length,
    2,
  );
  fill(
    byId("extent"),
    make("strong", `${number(nodes.length)} of ${number(nodeCount)} nodes`),
    `, near ${near}. Search to go elsewhere.`,
  );
}

function showLists() {
  const page = { state, scene: view.scene, analyses, now: feed.now, chosen, onPaper };
  if (state) showPanel(page, { choose, simulate, toggle, refresh: showLists });
}

function hover(thing, x, y) {
  showTip(thing, x, y, thing && onPaper(thing));
  view.canvas.classList.toggle("pointing", Boolean(thing));
  if (view.overlay.hovered === thing) return;
  view.overlay.hovered = thing;
  view.redraw();
}

function followAddress() {
  address = readAddress();
  bound = address.fail.length ? "paper" : null;
  feed.open(address.near.length ? address.near : address.fail);
  render();
}

const switchTheme = followTheme(() => view.recolour());
byId("theme").onclick = switchTheme;
byId("clear").onclick = clear;
listenToCopy();
listenToPointer(view, {
  hover,
  inspect: choose,
  click(thing) {
    toggle(thing);
    hover(null);
  },
});
listenToKeys(view, {
  "/": () => byId("search").focus(),
  t: switchTheme,
  escape: () => (chosen ? choose(null) : clear()),
});
listenToSearch((thing, fail) => {
  if ((fail || thing.kind === "group") && !onPaper(thing)) toggle(thing);
  choose(thing);
});
addEventListener("hashchange", followAddress);
setInterval(() => feed.status === "live" && showLists(), 1000); // The ages move on.
followAddress();
