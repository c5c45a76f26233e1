// The lists of what has gone wrong: now, and lately.

import { keyOf } from "./address.js";
import { make } from "./dom.js";
import { listFailures, listIncidents, listLostNow, listPeriods } from "./roster.js";
import { action, choosing, titleOf } from "./rows.js";
import { age, listing, number, when } from "./words.js";

export function incidents(page) {
  const total = page.state.incidents_open;
  return {
    title: "Incidents",
    note: total && `${number(total)} open`,
    empty: "None is open.",
    items: page.state.incidents,
    total,
    listAll: listIncidents,
    row: (it) => incident(it, page),
  };
}

/** Say what kind of thing has failed, and in which layer unless that is the physical one. */
export const kindOf = ({ kind, layer }) => (layer === "routing" ? `${kind}, routing` : kind);

/** Name an incident by its cause. */
export function headingOf({ causes, cause_count: count, common_cause: common }) {
  const main = common ?? (count === 1 && causes[0]);
  const names = causes.map(({ name, layer }) => (layer ? `${name} (${layer})` : name));
  const title = main ? { title: main.name } : titleOf(names, count);
  const untold = title.more || (common && (count > 1 || keyOf(common) !== keyOf(causes[0])));
  const inferred = common?.inferred ? ", inferred" : "";
  return {
    ...title,
    tag: main && `${kindOf(count === 1 && !untold ? causes[0] : main)}${inferred}`,
    keepTag: Boolean(inferred || causes[0]?.layer),
    reported: untold && listing(names, count, 3),
  };
}

const servicesOf = (it) =>
  it.service_count && `Services: ${listing(it.services_lost, it.service_count, 8)}`;

function incident(it, page) {
  const { reported, ...heading } = headingOf(it);
  const thing = { kind: "incident", name: it.id, near: it.causes };
  const fields = { ...choosing(thing, page), ...heading, card: true };
  const replay = () => page.replay(it.id);
  if (it.recovered) {
    const figure = `recovered ${age(it.recovered, page.now)} ago`;
    return { ...fields, tone: "calm", figure, onclick: replay };
  }
  return {
    ...fields,
    tone: it.planned ? "claim" : "bad",
    figure: `${it.planned ? "planned · " : ""}${number(it.lost_count)} lost · ${age(it.opened, page.now)}`,
    lines: [
      !(it.lost_count === 1 && it.lost[0] === heading.title) &&
        `Lost: ${listing(it.lost, it.lost_count)}`,
      servicesOf(it),
    ],
    advice: [reported && `Reported: ${reported}`],
    below:
      fields.pressed &&
      make(
        "p.actions",
        action("Step through it", replay),
        it.lost_count > 4 && action(`List all ${number(it.lost_count)}`, () => listLostNow(it.id)),
      ),
  };
}

/** Say how long an incident lasted, what it lost, and how it ended. */
export function summaryOf(it, now) {
  const ended = it.recovered ?? it.closed;
  return [
    `${number(it.lost_count)} lost for ${age(it.opened, ended ? Date.parse(ended) : now)}`,
    !ended && "still open",
    it.planned && "planned",
    it.dropped && "taken out of the topology, not recovered",
  ]
    .filter(Boolean)
    .join(" · ");
}

export const pastRow = (it, { now, replay }) => ({
  ...headingOf(it),
  key: `past ${it.id}`,
  figure: when(it.opened, now),
  lines: [[summaryOf(it, now), servicesOf(it)].filter(Boolean).join(" · ")],
  onclick: () => replay(it.id),
});

export function blind({ state, now }) {
  const title = "When cutwatch could not see";
  return {
    title,
    items: state.blind,
    total: state.blind_count,
    listAll: () => listPeriods(title, "blind"),
    few: 2,
    row: (it) => blindRow(it, now),
  };
}

export const blindRow = ({ from, to, cause }, now) => ({
  title: `${when(from, now, true)} to ${to ? when(to, now, true) : "now"}`,
  figure: age(from, to ? Date.parse(to) : now),
  advice: [cause],
});

export function failures(page) {
  return {
    title: "Reported down",
    note: number(page.state.total),
    items: page.state.failures,
    total: page.state.total,
    listAll: listFailures,
    row: ({ kind, name, since, layer }) => ({
      ...choosing({ kind, name }, page),
      title: name,
      tag: kindOf({ kind, layer }),
      keepTag: Boolean(layer),
      figure: age(since, page.now),
    }),
  };
}
