// @ts-check
// Load in words: in an answer, and for the link under the pointer.

import { make } from "./dom.js";
import { rowList } from "./rows.js";

/**
 * @typedef {number | null} Share
 * @typedef {{link: string, from: string, before: Share, at_least: Share, at_most: Share}} Busy
 * @typedef {{basis: string, routed_by: string, limit: Share, links: Busy[]}} ProbeLoad
 */

const MOST_LISTED = 3;
/** @type {Record<string, string>} */
const ROUTED = {
  metric: "by metric",
  as_hops: "by AS hops",
  hops: "by hops",
  any_path: "over any path nearby",
};

/** @param {Share} share */
export const percent = (share) => (share === null ? "unknown" : `${Math.round(100 * share)}%`);

/** @type {(least: Share, most: Share) => string} */
function range(least, most) {
  if (percent(least) === percent(most)) return percent(most);
  if (most === null) return `at least ${percent(least)}`;
  return least === null
    ? `at most ${percent(most)}`
    : `${Math.round(100 * least)}–${percent(most)}`;
}

/** @type {(before: Share, least: Share, most: Share) => string} */
function change(before, least, most) {
  const after = range(least, most);
  return after === percent(before) ? after : `${percent(before)} → ${after}`;
}

/** @param {import("./load.js").LinkLoad | undefined} load */
export const loadText = (load) => load && `Load ${change(load.before, load.least, load.most)}`;

/** Give a warning if a link would overflow though load is not judged. @param {ProbeLoad} [load] */
export function unjudgedOverflow(load) {
  const links = load?.limit === null ? load.links : [];
  const full = links.find((it) => (it.at_least ?? 0) > Math.max(1, it.before ?? 0));
  return full ? [`not judged: ${full.link} would overflow, but no load limit is set`] : [];
}

/** List the links that would be busiest. @param {ProbeLoad | undefined} load */
export function busiest(load) {
  if (!load?.links.length) return [];
  const { basis, routed_by: routedBy, limit } = load;
  /** @param {Share} share */
  const isOver = (share) => share !== null && share > (limit ?? 1);
  const rows = load.links.slice(0, MOST_LISTED).map((it) => ({
    title: it.link,
    tag: `from ${it.from}`,
    tone: isOver(it.at_least) ? "bad" : isOver(it.at_most) ? "warn" : "calm",
    figure: change(it.before, it.at_least, it.at_most),
  }));
  const judged =
    limit === null ? "No limit is set, so it is not judged" : `Limit ${percent(limit)}`;
  return [
    make("h3", "The busiest links then"),
    rowList(rows),
    make("small", `From ${basis}, routed ${ROUTED[routedBy]}. ${judged}.`),
  ];
}
