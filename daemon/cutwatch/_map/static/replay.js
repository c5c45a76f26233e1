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
  #members = new Map();
  #scene = null;

  constructor(id) {
    this.id = id;
  }

  async load() {
    const answer = await ask(`api/v1/history/${encodeURIComponent(this.id)}`);
    if (answer.error) return void (this.error = answer.error.message);
    this.incident = answer;
    this.steps = answer.timeline.length ? answer.timeline : [onlyStepOf(answer)];
    let [lost, most] = [0, 0];
    this.steps.forEach((step, at) => {
      lost += step.cut_off_count - step.brought_back_count;
      if (lost > most) [most, this.worst] = [lost, at];
    });
    this.at = this.worst;
  }

  /** Find the members of the groups that were reported, once for a scene. */
  async meet(scene) {
    if (!this.incident || scene === this.#scene) return;
    this.#scene = scene;
    const named = [...this.incident.causes, ...this.steps].filter(({ kind }) => kind === "group");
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
    const { lost, down } = this.#picture();
    const failed = new Set(down.flatMap((thing) => this.drawn(thing, scene)));
    const status = (node) => (failed.has(node) ? "down" : "unreachable");
    return {
      lost: scene.nodes.flatMap((node, at) =>
        lost.has(node.name) || failed.has(node) ? [[at, status(node), this.incident.id]] : [],
      ),
      failed_links: scene.links.flatMap((link, at) => (failed.has(link) ? [at] : [])),
    };
  }

  #picture() {
    const [lost, down] = [new Set(), new Map()];
    if (!this.incident) return { lost, down: [] };
    const { steps, incident } = this;
    // One that broke away from another begins with its nodes already lost.
    const inherited = !steps.some((step) => step.cut_off_count);
    steps.slice(0, this.at + 1).forEach((step, at) => {
      if (at === this.worst) {
        for (const name of incident.lost) lost.add(name);
        if (inherited || !step.kind) for (const it of incident.causes) down.set(keyOf(it), it);
      }
      if (step.state === "down") down.set(keyOf(step), step);
      else down.delete(keyOf(step));
      for (const name of step.brought_back) lost.delete(name);
      for (const name of step.cut_off) lost.add(name);
    });
    const ended = steps.findLastIndex((step) => step.brought_back_count);
    if (incident.recovered && ended >= 0 && this.at >= ended) lost.clear();
    return { lost, down: [...down.values()] };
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
