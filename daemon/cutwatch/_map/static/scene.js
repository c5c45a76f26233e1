// The part of the network that is drawn, and its state.

import { keyOf } from "./address.js";

/** Each is null, or the row of the panel's list that tells of it. */
const UNMARKED = { doubt: null, claim: null, odd: null, silent: null, routingDown: null };

export class Scene {
  constructor(document) {
    const { id, whole, focus, style, groups, ends } = document;
    Object.assign(this, { id, whole, focus, style, groups });
    this.nodeCount = document.node_count;
    this.groupCount = document.group_count;
    this.unwatchedNames = document.unwatched_names;
    this.unwatchedCount = document.unwatched_count;
    this.nodes = document.names.map((name, at) => ({
      kind: "node",
      name,
      x: document.x[at],
      y: document.y[at],
      beyond: document.beyond[at],
      links: [],
      status: "up",
      incident: null,
      vantage: false,
      guessed: false,
      endpoint: false,
      unwatched: false,
      ...UNMARKED,
      sx: 0,
      sy: 0, // on the screen
    }));
    for (const at of document.vantage) this.nodes[at].vantage = true;
    for (const at of document.endpoints) this.nodes[at].endpoint = true;
    for (const at of document.unwatched) this.nodes[at].unwatched = true;
    for (const at of document.guessed) this.nodes[at].guessed = true;
    this.links = document.link_ids.map((name, at) => ({
      kind: "link",
      name,
      a: this.nodes[ends[2 * at]],
      b: this.nodes[ends[2 * at + 1]],
      ports: document.ports[at],
      status: "up",
      ...UNMARKED,
      lane: 0,
      lanes: 1,
      arch: 0,
      wrap: 0,
    }));
    for (const link of this.links)
      for (const end of new Set([link.a, link.b])) end.links.push(link);
    this.#byKey = new Map([...this.nodes, ...this.links].map((thing) => [keyOf(thing), thing]));
    this.#route(ends);
    this.spacing = usualGap(this.nodes);
  }

  #byKey;
  #marked = false;

  /** Give the node or link that a thing names, if it is drawn. */
  find(thing) {
    return this.#byKey.get(keyOf(thing));
  }

  /** Give the nodes and links at some places in the scene. */
  at({ nodes = [], links = [] }) {
    return [...nodes.map((at) => this.nodes[at]), ...links.map((at) => this.links[at])];
  }

  /** Take on a state, and give the nodes and links whose status it changed. */
  mark({ lost, failed_links, ...signs }) {
    const { doubted = [], claimed = [], odd = [], silent = [], routing_down = [] } = signs;
    const things = [...this.nodes, ...this.links];
    const before = things.map((thing) => thing.status);
    for (const thing of things) Object.assign(thing, UNMARKED).status = "up";
    const marks = { doubt: doubted, claim: claimed, odd, silent, routingDown: routing_down };
    for (const [mark, rows] of Object.entries(marks))
      for (const places of rows) for (const thing of this.at(places)) thing[mark] = places.row;
    for (const node of this.nodes) node.incident = null;
    for (const [at, status, incident] of lost) Object.assign(this.nodes[at], { status, incident });
    for (const at of failed_links) this.links[at].status = "down";
    const changed = this.#marked ? things.filter((thing, at) => thing.status !== before[at]) : [];
    this.#marked = true;
    return changed;
  }

  /** Give parallel links a lane each, and keep links within a row clear of that row's nodes. */
  #route(ends) {
    const bundles = new Map();
    this.links.forEach((link, at) => {
      const [one, other] = [ends[2 * at], ends[2 * at + 1]];
      const key = `${Math.min(one, other)} ${Math.max(one, other)}`;
      if (!bundles.has(key)) bundles.set(key, []);
      bundles.get(key).push(link);
      const across = link.b.x - link.a.x;
      if (this.style === "mercator" && Math.abs(across) > 180) link.wrap = -360 * Math.sign(across);
      if (this.style === "tiers" && link.a.y === link.b.y) link.arch = -0.14 * Math.sign(across);
    });
    for (const bundle of bundles.values()) {
      bundle.forEach((link, at) => {
        const side = link.a === bundle[0].a ? 1 : -1;
        link.lanes = bundle.length;
        link.lane = link.a === link.b ? at : side * (at - (bundle.length - 1) / 2);
      });
    }
  }
}

/** Give the nodes among some nodes and links, and the ends of the links. */
export const nodesOf = (things) =>
  things.flatMap((it) => (it.kind === "node" ? [it] : [it.a, it.b]));

/** Estimate the median distance from a node to the nearest other. */
function usualGap(nodes) {
  const step = Math.ceil(nodes.length / 100);
  const gaps = nodes
    .filter((_, at) => at % step === 0)
    .map((node) =>
      nodes.reduce(
        (least, { x, y }) => Math.min(least, Math.hypot(x - node.x, y - node.y) || least),
        Infinity,
      ),
    );
  const median = gaps.sort((one, other) => one - other)[gaps.length >> 1];
  return Number.isFinite(median) ? median : 1;
}
