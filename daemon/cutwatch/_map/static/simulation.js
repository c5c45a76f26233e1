// The what-if: asking about a scenario, and dropping each answer the moment it may be wrong.

import { query } from "./address.js";
import { ask, pause } from "./api.js";

const PASSING = ["busy", "no_answer", "not_ready"];
const RETRY_MS = 1500;

export class Simulation {
  /** The probe's reply or refusal, or null while there is none that holds. */
  reply = null;
  /** Where it falls on the scene: {nodes, links, cut_off}, or null. */
  shade = null;
  /** The last reply's `load`. It outlasts a withdrawn "safe", so that the panel does not jump. */
  load = null;
  #question = null;
  #round = 0;
  #asking = null;
  #changed;
  #answered;

  /** `answered()` is called as soon as there is a reply, and `changed()` once it has its shade. */
  constructor(answered, changed) {
    this.#answered = answered;
    this.#changed = changed;
  }

  /** Ask about these things. With none, or with no scene that is live, there is no answer. */
  pose(things, scene, base) {
    const named = (kind) => things.filter((thing) => thing.kind === kind).map(({ name }) => name);
    const fail = { nodes: named("node"), links: named("link"), groups: named("group") };
    if (scene !== this.#question?.scene || !things.length) this.shade = null;
    this.#question = scene && things.length ? { fail, scene, base } : null;
    this.reply = this.load = null;
    this.#asking?.abort();
    this.#asking = null;
    this.#ask();
  }

  /** What is asked, or null. */
  get probe() {
    return this.#question && { fail: this.#question.fail, base: this.#question.base };
  }

  /** The traffic has changed, which takes "safe" away if load was judged, or news may be missed. */
  followTraffic() {
    if (this.reply?.load?.limit === null && !this.#asking) this.#ask();
    else this.recheck();
  }

  /** The network has changed. A "not safe" may stay until the next answer, but never a "safe". */
  recheck() {
    if (this.reply?.safe) this.reply = null;
    this.#round += 1;
    this.#ask();
  }

  async #ask() {
    if (this.#asking || !this.#question) return;
    const { fail, scene, base } = this.#question;
    const { signal } = (this.#asking = new AbortController());
    for (let settled = false; !settled;) {
      const round = this.#round;
      const shading = ask(`_map/shade?${query(scene.focus)}`, { fail }, signal);
      const reply = await ask("api/v1/probe", { fail, base, limit: 0 }, signal);
      if (signal.aborted) return;
      this.reply = round === this.#round || !reply.safe ? reply : null;
      this.load = reply.load;
      this.#answered();
      const shade = await shading;
      const error = reply.error ?? shade.error;
      if (signal.aborted) return;
      settled = round === this.#round;
      this.shade = error ? null : shade;
      this.#changed();
      if (PASSING.includes(error?.code)) {
        settled = false;
        await pause(RETRY_MS);
      }
    }
    this.#asking = null;
  }
}
