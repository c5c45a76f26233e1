// @ts-check
// Nodes that stopped answering, though nothing that was reported cuts them off.

import { blindRow } from "./incidents.js";
import { listPeriods, listSilent } from "./roster.js";
import { choosing } from "./rows.js";
import { age, counted } from "./words.js";

/**
 * @typedef {{name: string, since: string}} Silent
 * @typedef {{from: string, to: string | null, cause: string}} Silence
 * @typedef {{silent: Silent[], silent_count: number}} Present
 * @typedef {{silences: Silence[], silence_count: number}} Past
 * @typedef {object} Page
 * @property {Present & Past} state
 * @property {number} now
 * @property {object | null} chosen
 * @property {(thing: object | null) => void} choose
 */

/** @param {Page} page */
export function silent(page) {
  const { silent: items, silent_count: total } = page.state;
  return {
    title: "Silent",
    note: counted(total, "node"),
    items,
    total,
    listAll: () => listSilent(total),
    foot: "They stopped answering, though they seem reachable. The picture may be wrong.",
    row: (/** @type {Silent} */ { name, since }) => ({
      ...choosing({ kind: "node", name }, page),
      tone: "warn",
      title: name,
      figure: age(since, page.now),
    }),
  };
}

/** @param {Page} page */
export const silences = ({ state, now }) => ({
  title: "When nodes were silent",
  items: state.silences,
  total: state.silence_count,
  listAll: () => listPeriods("When nodes were silent", "silent"),
  few: 2,
  row: (/** @type {Silence} */ it) => blindRow(it, now),
});
