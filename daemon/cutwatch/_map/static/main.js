// The page: what it knows, what its user can do, and the wiring between them.

import { keyOf, query, readAddress, writeAddress } from "./address.js";
import { Analyses } from "./analyses.js";
import { ask } from "./api.js";
import { Archive, findIncidents } from "./archive.js";
import { NARROW, byId, fill, make } from "./dom.js";
import { Feed } from "./feed.js";
import { listenToKeys, listenToPointer } from "./gestures.js";
import { showHeader } from "./header.js";
import { showLegend } from "./legend.js";
import { Load } from "./load.js";
import { looksOf, showLoadLegend } from "./load-colours.js";
import { showPanel } from "./panel.js";
import { Replay } from "./replay.js";
import { Scene, nodesOf } from "./scene.js";
import { listenToSearch } from "./search.js";
import { Simulation } from "./simulation.js";
import { spotlightOf } from "./spotlight.js";
import { followTheme } from "./theme.js";
import { showFlag } from "./timeline.js";
import { showTip } from "./tip.js";
import { listenToCopy, offerGroups, showVerdict } from "./verdict.js";
import { View } from "./view.js";
import { listing, number } from "./words.js";

export const view = new View(byId("map"));
const feed = new Feed({ change: onChange, state: onState, load: onLoad, status: onStatus });
const simulation = new Simulation(showAnswer, onShade);
const load = new Load(render);
const archive = new Archive(showLists);
const analyses = new Analyses(showLists);

let address = readAddress();
let state = null;
/** What is pointed out on the map. */
let chosen = null;
/** What the daemon knows of it, if it is a node or a link. */
let about = null;
/** The incident that is shown in place of the present. */
let past = null;
/** What the camera should go to once it is known where that is: "chosen", "paper" or null. */
let bound = null;
/** The calls of `point` that are yet to be served. */
let spotlights = 0;
/** Whether a partial map should move to the what-if, if it turns out to lack some of that. */
let following = false;

const onPaper = (thing) => address.fail.some((other) => keyOf(other) === keyOf(thing));

function onChange() {
  simulation.recheck();
  showAnswer();
}

function showAnswer() {
  showVerdict(address, feed, state, simulation, drop);
}

function onShade() {
  const { reply, shade } = simulation;
  if (following && reply && shade) {
    following = false;
    const undrawn = (thing) => thing.kind === "group" || !view.scene.find(thing);
    if (address.fail.some(undrawn) || shade.cut_off.length < reply.cut_off_count) {
      bound = "paper";
      goNear(address.fail);
    }
  }
  render();
}

function onLoad(revision) {
  if (revision === load.revision) return;
  load.revision = revision;
  simulation.followTraffic();
  followLoad();
  render();
}

function followLoad() {
  const present = feed.status === "live" && !past;
  load.follow(present ? view.scene : null, simulation.probe?.fail ?? null);
}

function switchLoad() {
  load.everywhere = !load.everywhere;
  followLoad();
  render();
}

function onState(next, scene) {
  state = next;
  if (scene && scene.id !== view.scene?.id) {
    view.present(new Scene(scene));
    offerGroups(view.scene, add);
  }
  if (!past) view.ripple(view.scene.mark(state.marks));
  else if (scene) enterPast();
  if (past?.incident && !past.incident.closed) refreshPast();
  if (scene) pose();
  else followLoad();
  archive.follow(state);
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
  const answerable = feed.status === "live" && !address.strange.length && !past;
  const base = state?.is_live === false ? "intact" : "live";
  simulation.pose(address.fail, answerable ? view.scene : null, base);
  followLoad();
}

const without = (things, thing) => things.filter((other) => keyOf(other) !== keyOf(thing));

function rewrite(changes, step = false) {
  address = { ...address, ...changes };
  writeAddress(address, step);
  followIncident();
  pose();
  render();
}

function drop(thing) {
  rewrite({ fail: without(address.fail, thing), strange: without(address.strange, thing) });
}

function toggle({ kind, name }) {
  if (onPaper({ kind, name })) drop({ kind, name });
  else add({ kind, name });
}

function add(thing) {
  following = !view.scene.whole;
  rewrite({ fail: [...without(address.fail, thing), thing] });
  if (NARROW.matches) byId("what-if").parentElement.scrollTo(0, 0);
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
  if (NARROW.matches) byId("what-if").parentElement.scrollTo(0, 0);
}

/** Go to the past that the address names, or come back from it. */
async function followIncident() {
  if (address.incident === (past?.id ?? null)) return;
  const wanted = (past = address.incident && new Replay(address.incident));
  [chosen, about, view.overlay.spot] = [null, null, new Set()];
  view.scene?.mark(past ? past.marks(view.scene) : state.marks);
  await wanted?.load();
  if (!past || past !== wanted) return;
  followMerger();
  enterPast();
}

function followMerger() {
  if (address.incident !== past.id) rewrite({ incident: past.id });
}

/** Catch up with an incident that is still open. States that come meanwhile make one more round. */
async function refreshPast() {
  const wanted = past;
  if (wanted.refreshes++) return;
  while (wanted.refreshes && past === wanted) {
    const served = wanted.refreshes;
    await wanted.load();
    if (past === wanted) followMerger();
    await wanted.meet(view.scene);
    wanted.refreshes -= served;
    if (past === wanted) drawStep();
  }
}

async function enterPast() {
  const [wanted, scene] = [past, view.scene];
  if (!scene) return;
  scene.mark(past.marks(scene));
  if (past.incident && !scene.whole && !past.approached) {
    past.approached = true;
    const { common_cause: common, causes, lost } = past.incident;
    const some = lost.slice(0, 4).map((name) => ({ kind: "node", name }));
    const near = common ? [common] : [...causes.slice(0, 16), ...some];
    goNear(near.map(({ kind, name }) => ({ kind, name })));
  }
  await past.meet(scene);
  if (past !== wanted || scene !== view.scene) return;
  goToStep(past.at);
  const lost = scene.nodes.filter((node) => node.incident !== null);
  view.camera.show(past.sought ? nodesOf(past.drawn(past.sought, scene)) : lost);
}

/** Point something out, and stay in the past. */
function seekInPast({ kind, name }) {
  past.seek({ kind, name });
  goNear([past.sought]);
  enterPast();
}

function goToStep(at) {
  if (past?.steps[at]) past.at = at;
  drawStep();
  const shown = byId("timeline").querySelector(past?.sought ? ".sought" : "[aria-pressed=true]");
  shown?.scrollIntoView({ block: "nearest" });
}

function drawStep() {
  const step = past?.steps[past.at];
  if (step && view.scene) {
    view.scene.mark(past.marks(view.scene));
    view.overlay.spot = new Set(past.drawn(past.sought ?? step, view.scene));
  }
  render();
}

const replay = (id) => rewrite({ incident: id && String(id) }, true);

/** Point something out. With `travel`, the map goes to it. */
function choose(thing, travel = true) {
  if (past) return seekInPast(thing);
  about = null;
  chosen = thing && { kind: thing.kind, name: thing.name, near: thing.near };
  bound = chosen && travel ? "chosen" : null;
  if (bound) goNear(chosen.near ?? [chosen]);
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
    const askable = thing && feed.status === "live";
    const [things, facts, history] = await Promise.all([
      askable ? spotlightOf(thing, scene, state) : [],
      askable && ["node", "link"].includes(thing.kind) && ask(`_map/about?${query([thing])}`),
      askable && thing.kind === "node" && findIncidents({ node: thing.name }),
    ]);
    spotlights -= wanted;
    if (thing !== chosen || scene !== view.scene || past) continue;
    const opening = !about;
    about = facts && !facts.error ? { ...facts, history } : null;
    showLists();
    if (about && opening) byId("details").parentElement.scrollTo(0, 0);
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
  showHeader(feed, state, Boolean(past));
  showAnswer();
  const { scene, overlay } = view;
  byId("waiting").hidden = Boolean(scene) || feed.status === "lost";
  if (!scene) return;
  const drawn = (things) => things.map((thing) => scene.find(thing)).filter(Boolean);
  const shade = simulation.shade ?? {};
  overlay.paper = new Set(past ? [] : [...scene.at(shade), ...drawn(address.fail)]);
  overlay.matters = new Set(drawn(simulation.reply?.doubts ?? []));
  overlay.cutOff = new Set(scene.at({ nodes: shade.cut_off }));
  const unrouted = shade.cut_off?.length ? [] : (simulation.reply?.unrouted ?? []).flat();
  overlay.unrouted = new Set(drawn(unrouted.map((name) => ({ kind: "node", name }))));
  overlay.load = looksOf(load);
  showLoadLegend(load, overlay.load);
  if (simulation.shade && !load.isAwaited)
    arrive("paper", [...overlay.paper, ...overlay.cutOff, ...load.rising]);
  view.inThePast = Boolean(past);
  showExtent(scene);
  showLegend(scene, overlay);
  showLists();
  view.redraw();
}

function showExtent({ whole, nodes, nodeCount, focus }) {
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
  const page = { state, scene: view.scene, analyses, now: feed.now, chosen, about, past, onPaper };
  const actions = { choose, simulate, toggle, replay, goToStep, refresh: showLists };
  showFlag(past, feed.now);
  if (state) showPanel({ ...page, archive, ...actions });
}

/** Give what a click on a node or link does, and that in words. */
function clickOn(thing) {
  if (past) return [() => {}];
  if (onPaper(thing)) return [toggle, "Click to take it out of the simulation"];
  if (thing.status === "up") return [toggle, "Click to fail it on paper"];
  return [() => choose(thing, false), "Click to see why"];
}

function hover(thing, x, y) {
  showTip(thing, x, y, thing && clickOn(thing)[1], state?.is_live, load.links.get(thing));
  view.canvas.classList.toggle("pointing", Boolean(thing) && !past);
  if (view.overlay.hovered === thing) return;
  view.overlay.hovered = thing;
  view.redraw();
}

function followAddress() {
  address = readAddress();
  bound = address.fail.length ? "paper" : null;
  followIncident();
  feed.open(address.near.length ? address.near : address.fail);
  render();
}

const switchTheme = followTheme(() => view.recolour());
byId("theme").onclick = switchTheme;
byId("load").onclick = switchLoad;
byId("clear").onclick = clear;
byId("present").onclick = () => replay(null);
const stepBy = (steps) => () => past && goToStep(past.at + steps);
[byId("earlier").onclick, byId("later").onclick] = [stepBy(-1), stepBy(1)];
listenToCopy();
listenToPointer(view, {
  hover,
  inspect: choose,
  click(thing) {
    clickOn(thing)[0](thing);
    hover(null);
  },
});
listenToKeys(view, {
  "/": () => byId("search").focus(),
  t: switchTheme,
  l: switchLoad,
  "[": stepBy(-1),
  "]": stepBy(1),
  escape: () => (past ? replay(null) : chosen ? choose(null) : clear()),
});
listenToSearch((thing, fail) => {
  choose(thing);
  if (!past && (fail || thing.kind === "group") && !onPaper(thing)) toggle(thing);
});
addEventListener("hashchange", followAddress);
setInterval(() => feed.status === "live" && showLists(), 1000); // The ages move on.
followAddress();
