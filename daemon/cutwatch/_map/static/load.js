// @ts-check
// How full each link is: now, or after the what-if.

import { query } from "./address.js";
import { ask } from "./api.js";

/**
 * Shares of a link's speed, in its busier direction. Null is not known.
 * @typedef {object} LinkLoad
 * @property {number | null} before
 * @property {number | null} least
 * @property {number | null} most
 * @property {boolean} rises Whether the what-if may send more over it.
 *
 * @typedef {{links: object[], focus: {kind: string, name: string}[]}} Scene
 * @typedef {{scene: Scene, fail: object | null}} Question
 */

export class Load {
  /** Whether the user wants every link coloured, and not just those that a what-if fills. */
  everywhere = new URLSearchParams(location.search).has("load");
  /** It changes with the traffic. While it is 0, nothing is known of that. */
  revision = 0;
  /** @type {Map<object, LinkLoad>} */
  links = new Map();
  /** Whether those are of a what-if. */
  onPaper = false;
  /** @type {string | null} */
  error = null;
  /** @type {Question | null} */
  #question = null;
  #asking = false;
  #changed;

  /** @param {() => void} changed */
  constructor(changed) {
    this.#changed = changed;
  }

  get isAwaited() {
    return Boolean(this.#question) && !this.links.size && !this.error;
  }

  /** The links that a what-if may send more over. */
  get rising() {
    return [...this.links].filter(([, { rises }]) => rises).map(([link]) => link);
  }

  /**
   * Ask again. What was known stays meanwhile, unless it answered another question.
   * @param {Scene | null} scene Null while the page does not show the present.
   * @param {object | null} fail
   */
  follow(scene, fail) {
    const wanted = scene && this.revision && (fail || this.everywhere);
    const before = this.#question;
    this.#question = wanted ? { scene, fail } : null;
    if (!isSame(before, this.#question)) [this.links, this.error] = [new Map(), null];
    this.#ask();
  }

  async #ask() {
    const question = this.#question;
    if (this.#asking || !question) return;
    const { scene, fail } = question;
    this.#asking = true;
    const answer = await ask(`_map/load?${query(scene.focus)}`, { fail: fail ?? {} });
    this.#asking = false;
    if (isSame(question, this.#question)) {
      this.error = answer.error?.message ?? null;
      this.links = answer.error ? new Map() : byLink(scene, answer);
      this.onPaper = Boolean(fail);
      this.#changed();
    }
    if (question !== this.#question) this.#ask();
  }
}

/** @type {(one: Question | null, other: Question | null) => boolean} */
const isSame = (one, other) =>
  one?.scene === other?.scene && JSON.stringify(one?.fail) === JSON.stringify(other?.fail);

/**
 * @param {Scene} scene
 * @param {Record<"before" | "at_least" | "at_most", (number | null)[]> & {rising: number[]}} answer
 */
function byLink(scene, { before, at_least: least, at_most: most, rising }) {
  const risen = new Set(rising);
  return new Map(
    scene.links.map((link, at) => [
      link,
      { before: before[at], least: least[at], most: most[at], rises: risen.has(at) },
    ]),
  );
}
