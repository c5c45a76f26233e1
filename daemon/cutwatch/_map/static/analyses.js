// The services' redundancy and the single risks, fetched as the network changes.

import { ask, pause } from "./api.js";

const REST_MS = 1000;
const MOST_RISKS = 30;

export class Analyses {
  services = null;
  risks = null;
  #state = null;
  #scene = null;
  #running = new Set();
  #changed;

  constructor(changed) {
    this.#changed = changed;
  }

  /** Catch up with a state, or with null stop trying. */
  follow(state, scene) {
    [this.#state, this.#scene] = [state, scene];
    this.#fetch("services", "api/v1/services?");
    this.#fetch("risks", `api/v1/risks?fold=true&limit=${MOST_RISKS}&`);
  }

  async #fetch(name, route) {
    if (this.#running.has(name)) return;
    this.#running.add(name);
    for (let done = null; this.#state && done !== this.#state; await pause(REST_MS)) {
      const state = this.#state;
      // A fresh answer on a large network is real work, which a page must not keep demanding.
      const patient = !this.#scene.whole || Boolean(state.not_ready);
      const answer = await ask(`${route}allow_stale=${patient}`);
      if (answer.error) continue;
      if (answer.sequence >= state.sequence) done = state;
      this[name] = answer;
      this.#changed();
    }
    this.#running.delete(name);
  }
}
