// A past incident, and its picture after each step of its timeline.

import { keyOf } from "./address.js";
import { ask } from "./api.js";
import { membersOf } from "./spotlight.js";

const MOST_GROUPS = 12;

export class Replay {
  /** The incident as the history tells it, or null while it is being fetched. */
  incident = null;
  error = null;
  steps = [];
  /** The step that is shown, and the one after which most was lost. */
  at = 0;
  worst = 0;
  /** Whether a map that is too large to draw whole has been sent to its causes. */
  approached = false;
  /** What the user has searched for, or null. */
  sought = null;
  /** The id in the address, if that incident has merged into this one. */
  askedFor = null;
  /** The calls to fetch it again that are yet to be served. */
  refreshes = 0;
  #members = new Map();
  #scene = null;

  constructor(id) {
    this.id = id;
  }

  /** Fetch it, or fetch it again. A step that the user has chosen stays. */
  async load() {
    const answer = await ask(`_map/replay?${new URLSearchParams({ id: this.id })}`);
    this.error = answer.error?.message ?? null;
    if (answer.error) return;
    const chosen = this.at !== this.worst && this.steps[this.at];
    this.incident = answer;
    if (answer.id !== Number(this.id)) [this.askedFor, this.id] = [this.id, String(answer.id)];
    this.steps = answer.timeline.length ? answer.timeline : [onlyStepOf(answer)];
    // The steps before it broke away are those of another incident.
    const first = this.steps.findLastIndex(({ time }) => time <= (answer.split_at ?? ""));
    let [lost, most] = [0, 0];
    this.worst = Math.max(first, 0);
    this.steps.forEach((step, at) => {
      lost += step.cut_off_count - step.brought_back_count;
      if (at >= first && lost > most) [most, this.worst] = [lost, at];
    });
    const same = ({ time, name, state }) =>
      time === chosen.time && name === chosen.name && state === chosen.state;
    const kept = chosen ? this.steps.findIndex(same) : -1;
    this.at = kept < 0 ? this.worst : kept;
    this.#scene = null;
  }

  seek(thing) {
    [this.sought, this.#scene] = [thing, null];
  }

  /** Find the members of the groups that were reported, once for a scene. */
  async meet(scene) {
    if (!this.incident || scene === this.#scene) return;
    this.#scene = scene;
    const things = [this.sought, ...this.incident.causes, ...this.steps];
    const named = things.filter((thing) => thing?.kind === "group");
    const members = new Map();
    for (const name of [...new Set(named.map(({ name }) => name))].slice(0, MOST_GROUPS))
      members.set(name, await membersOf(name, scene));
    if (scene === this.#scene) this.#members = members;
  }

  /** Whether the record lacks some steps or names, so that the picture may too. */
  get partial() {
    const short = (step) =>
      step.cut_off_count > step.cut_off.length ||
      step.brought_back_count > step.brought_back.length;
    return this.incident.steps_left_out > 0 || this.steps.some(short);
  }

  /** Give what stands for a report on a scene. */
  drawn(thing, scene) {
    if (thing.kind === "group") return this.#members.get(thing.name) ?? [];
    return [scene.find(thing)].filter(Boolean);
  }

  /** Give the marks of the step that is shown, in the form that a live state has. */
  marks(scene) {
    const { lost, down, noTransit } = this.#picture();
    const byRouting = down.filter(({ kind, layer }) => kind === "link" && layer === "routing");
    const routingDown = new Set([...byRouting, ...noTransit].map((thing) => scene.find(thing)));
    const places = (things) => things.flatMap((it, at) => (routingDown.has(it) ? [at] : []));
    const failed = new Set(down.flatMap((thing) => this.drawn(thing, scene)));
    const status = (node) => (failed.has(node) ? "down" : "unreachable");
    return {
      lost: scene.nodes.flatMap((node, at) =>
        lost.has(node.name) || failed.has(node) ? [[at, status(node), this.incident.id]] : [],
      ),
      failed_links: scene.links.flatMap((link, at) => (failed.has(link) ? [at] : [])),
      routing_down: [{ row: 0, nodes: places(scene.nodes), links: places(scene.links) }],
    };
  }

  #picture() {
    const [lost, down, noTransit] = [new Set(), new Map(), new Map()];
    if (!this.incident) return { lost, down: [], noTransit: [] };
    const { steps, incident } = this;
    // One that broke away from another begins with its nodes already lost.
    const inherited = !steps.some((step) => step.cut_off_count);
    const incomplete = inherited || this.partial;
    steps.slice(0, this.at + 1).forEach((step, at) => {
      if (at === this.worst) {
        if (incomplete) for (const name of incident.lost) lost.add(name);
        if (inherited || !step.kind) for (const it of incident.causes) down.set(keyOf(it), it);
      }
      const routing = step.layer === "routing";
      const standing = routing && step.kind === "node" ? noTransit : down;
      if (step.state !== "down") {
        if (!step.still_down || standing === noTransit) standing.delete(keyOf(step));
      } else if (!(routing && standing.has(keyOf(step)))) standing.set(keyOf(step), step);
      for (const name of step.brought_back) lost.delete(name);
      for (const name of step.cut_off) lost.add(name);
    });
    const ended = steps.findLastIndex((step) => step.brought_back_count);
    if (incomplete && incident.recovered && ended >= 0 && this.at >= ended) lost.clear();
    return { lost, down: [...down.values()], noTransit: [...noTransit.values()] };
  }
}

/** An incident that was recorded without a timeline still has its causes and losses. */
const onlyStepOf = ({ opened, lost, lost_count: count }) => ({
  time: opened,
  kind: null,
  cut_off: lost,
  cut_off_count: count,
  brought_back: [],
  brought_back_count: 0,
});
