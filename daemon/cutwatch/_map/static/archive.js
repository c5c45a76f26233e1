// @ts-check
// Closed incidents: a page of them at a time, filtered by a text or by a node that they lost.

import { ask } from "./api.js";
import { make } from "./dom.js";
import { pastRow } from "./incidents.js";
import { action, rowList } from "./rows.js";
import { number, sentence } from "./words.js";

/**
 * @typedef {{id: number}} Incident
 * @typedef {{incidents: Incident[], total: number, error?: {message: string}}} Found
 * @typedef {{recent: Incident[], recent_count: number}} State
 * @typedef {{q: string} | {node: string}} Filter
 * @typedef {{state: State, archive: Archive, now: number, replay: (id: number) => void}} Page
 */

const ON_A_PAGE = 30;
const FEW = 3;

/** @type {(filter: Filter, offset?: number) => Promise<Found>} */
export const findIncidents = (filter, offset = 0) =>
  ask(`_map/past?${new URLSearchParams({ ...filter, offset: String(offset) })}`);

export class Archive {
  /** @type {Filter} */
  filter = { q: "" };
  offset = 0;
  /** Null while it is the latest that are wanted, which each state has. @type {Found | null} */
  found = null;
  #round = 0;
  #latest = "";
  #changed;

  /** @param {() => void} changed */
  constructor(changed) {
    this.#changed = changed;
  }

  get text() {
    return "node" in this.filter ? this.filter.node : this.filter.q;
  }

  /** Look again if an incident has closed. @param {State} state */
  follow({ recent, recent_count: count }) {
    const latest = [count, ...recent.map(({ id }) => id)].join();
    if (this.found && latest !== this.#latest) this.show(this.filter, this.offset);
    this.#latest = latest;
  }

  /** @param {Filter} filter */
  async show(filter, offset = 0) {
    const round = ++this.#round;
    this.filter = filter;
    const found = this.text || offset ? await findIncidents(filter, offset) : null;
    if (round !== this.#round) return;
    [this.found, this.offset] = [found, offset];
    this.#changed();
  }
}

/** @param {Page} page */
export function recent(page) {
  const { state, archive } = page;
  if (!state.recent_count) return null;
  const { found, filter, offset } = archive;
  const { incidents = [], total = 0 } = found ?? {
    incidents: state.recent,
    total: state.recent_count,
  };
  /** @type {(words: string, pages: number) => Element} */
  const turn = (words, pages) =>
    action(words, () => archive.show(filter, offset + pages * ON_A_PAGE));
  const last = offset + incidents.length;
  return {
    title: "Recent incidents",
    note: found ? `${number(total)} of ${number(state.recent_count)}` : number(total),
    lead: state.recent_count > FEW && filterBox(archive),
    empty: found?.error ? sentence(found.error.message) : "None on record has that in it.",
    items: incidents,
    few: found ? ON_A_PAGE : FEW,
    row: (/** @type {Incident} */ it) => pastRow(it, page),
    pager:
      total > ON_A_PAGE &&
      make(
        "p.actions.more",
        `${number(offset + 1)} to ${number(last)} of ${number(total)}`,
        offset > 0 && turn("Newer", -1),
        last < total && turn("Older", 1),
      ),
  };
}

/** @param {Archive} archive */
const filterBox = (archive) =>
  make("input", {
    id: "sieve",
    type: "search",
    "data-key": "sieve",
    placeholder: "Filter by a node, cause or service",
    "aria-label": "Filter the incidents",
    value: archive.text,
    oninput: (/** @type {{target: HTMLInputElement}} */ { target }) =>
      archive.show({ q: target.value }),
  });

/**
 * Give the part of a node's panel that tells of its past.
 * @param {{name: string, history?: Found}} node
 * @param {Page} page
 */
export function historyOf({ name, history }, page) {
  if (!history?.total) return [];
  const showAll = async () => {
    await page.archive.show({ node: name });
    const box = /** @type {HTMLInputElement} */ (document.getElementById("sieve"));
    box.value = name;
    box.scrollIntoView({ block: "center" });
  };
  return [
    make("h3", "Past incidents"),
    rowList(history.incidents.slice(0, FEW).map((it) => pastRow(it, page))),
    history.total > FEW && action(`All ${number(history.total)}`, showAll),
  ];
}
