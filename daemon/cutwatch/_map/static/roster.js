// @ts-check
// The whole of a list that the panel cuts short, in a box from which it can be copied.

import { ask } from "./api.js";
import { fill, make } from "./dom.js";
import { dateAndTime, listing, number, sentence } from "./words.js";

/** @typedef {{names: string[], total: number}} Names */
/** @typedef {{kind: string, name: string, why?: string, detail?: string}} Listed */

const MOST_ON_A_PAGE = 10_000;
const MOST_RISKS = 1000;
const MOST_INCIDENTS = 1000;
const MOST_CUT_OFF = 100_000;

const dialog = /** @type {HTMLDialogElement} */ (document.getElementById("roster"));
let opened = 0;

/**
 * @template Answer
 * @param {string} title
 * @param {Promise<Answer & {error?: {message: string}}>} asked
 * @param {(answer: Answer) => Names} read
 */
async function show(title, asked, read) {
  const turn = ++opened;
  const close = make("button.plain", { onclick: () => dialog.close() }, "Close");
  const heading = make("h2", title, close);
  fill(dialog, heading, make("p", "Fetching it…"));
  dialog.showModal();
  const answer = await asked;
  if (turn !== opened) return;
  if (answer.error) return fill(dialog, heading, make("p", sentence(answer.error.message)));
  const { names, total } = read(answer);
  const box = make("textarea", { readonly: "", "aria-label": title }, names.join("\n"));
  const copy = make("button.plain", "Copy");
  copy.onclick = () => {
    box.select();
    // Unlike the clipboard's own interface, this works on plain HTTP.
    fill(copy, document.execCommand("copy") ? "Copied" : "Selected: copy it now");
  };
  const count = `${names.length < total ? `${number(names.length)} of` : "All"} ${number(total)}`;
  dialog.replaceChildren(heading, box, make("p.actions", count, copy));
}

/** @param {object} probe */
export const listCutOff = (probe) =>
  show("Would be cut off", ask("api/v1/probe", { ...probe, limit: MOST_CUT_OFF }), (reply) => ({
    names: reply.cut_off,
    total: reply.cut_off_count,
  }));

/** @param {{id: number, lost: string[], lost_count: number}} incident */
const lostIn = ({ lost, lost_count: total }) => ({ names: lost, total });

/** @param {number} id */
export const listLostAtWorst = (id) =>
  show(`Lost in incident ${id}`, ask(`api/v1/history/${id}`), lostIn);

/** @param {number} id */
export const listLostNow = (id) =>
  show(`Lost in incident ${id}`, ask("api/v1/incidents?limit=100"), ({ incidents }) => {
    const found = incidents.find((/** @type {{id: number}} */ it) => it.id === id);
    return found ? lostIn(found) : { names: [], total: 0 };
  });

/** @param {Listed} thing */
const inWords = ({ kind, name }) => `${kind} ${name}`;

/** @param {{id: number, causes: Listed[], cause_count: number, lost_count: number}} incident */
const incidentLine = ({ id, causes, cause_count: count, lost_count: lost }) =>
  `incident ${id}: ${number(lost)} lost, ${listing(causes.map(inWords), count)}`;

export const listIncidents = () =>
  show("Incidents", ask(`api/v1/incidents?limit=${MOST_INCIDENTS}`), ({ incidents, total }) => ({
    names: incidents.map(incidentLine),
    total,
  }));

/** @type {(names: string[]) => Names} */
const whole = (names) => ({ names, total: names.length });

/** @type {(from: string, to: string | null) => string} */
const period = (from, to) => `${dateAndTime(from)} to ${to ? dateAndTime(to) : "now"}`;

/** @param {{id: string, state: string, owner: string, start: string, end: string}} claim */
const claimLine = ({ id, state, owner, start, end }) =>
  `${id}: ${state}, ${period(start, end)}, ${owner || "no owner"}`;

export const listClaims = () =>
  show("Claims", ask("api/v1/claims"), ({ claims }) => whole(claims.map(claimLine)));

/** @param {{from: string, to: string | null, cause?: string, node?: string}} it */
const periodLine = ({ from, to, cause, node }) => `${period(from, to)}: ${cause ?? node}`;

/** @type {(title: string, which: "blind" | "silent") => Promise<void>} */
export const listPeriods = (title, which) =>
  show(title, ask("api/v1/history?limit=1"), (history) => whole(history[which].map(periodLine)));

/** @param {number} total */
export const listSilent = (total) =>
  show("Silent", ask(`api/v1/doubts?limit=${MOST_ON_A_PAGE}`), ({ silent }) => ({
    names: silent.map((/** @type {Listed} */ it) => it.name),
    total,
  }));

export const listFailures = () =>
  show("Reported down", ask(`api/v1/failures?limit=${MOST_ON_A_PAGE}`), ({ failures, total }) => ({
    names: failures.map(inWords),
    total,
  }));

/** @param {{why: string, detail: string, count: number}} shared */
export const listDoubted = ({ why, detail, count }) =>
  show("In doubt", ask(`api/v1/doubts?limit=${MOST_ON_A_PAGE}`), ({ doubts }) => ({
    names: doubts
      .filter((/** @type {Listed} */ it) => it.why === why && it.detail === detail)
      .map(inWords),
    total: count,
  }));

export const listUnwatched = () => show("Unwatched", ask("_map/unwatched"), (roster) => roster);

/** @param {number} total */
export function listRisks(total) {
  const asked = ask(`api/v1/risks?fold=true&allow_stale=true&limit=${MOST_RISKS}`);
  return show("Single risks", asked, ({ single }) => ({ names: single.map(inWords), total }));
}

/** @type {(title: string, names: string[], total: number) => Promise<void>} */
export const listThese = (title, names, total) =>
  show(title, Promise.resolve({}), () => ({ names, total }));
