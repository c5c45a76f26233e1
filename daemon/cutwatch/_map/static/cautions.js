// The lists of what cannot be relied on: gaps, doubts, claims, an old topology, unwatched nodes.

import { listClaims, listDoubted, listUnwatched } from "./roster.js";
import { action, choosing, titleOf } from "./rows.js";
import { age, counted, number, when } from "./words.js";

export const doubtKey = ({ why, detail }) => `${why} ${detail}`;

export function doubts(page) {
  const { gaps, gaps_count: gapCount, doubts, doubted_count: count } = page.state;
  const note = [gapCount && counted(gapCount, "gap"), count && `${number(count)} in doubt`];
  return {
    title: "Doubts",
    note: note.filter(Boolean).join(", "),
    items: [...gaps, ...doubts],
    total: gapCount + page.state.doubt_causes,
    few: 3,
    row: (it) => (it.why ? doubt(it, page) : gap(it, page)),
  };
}

const gap = ({ since, cause, remedy }, { now }) => ({
  card: true,
  tone: "doubt",
  title: "Events may be missing",
  figure: `gap · ${age(since, now)}`,
  advice: [cause, `To clear it: ${remedy}`],
});

function doubt(it, page) {
  const names = it.things.map(({ name }) => name);
  const fields = choosing({ kind: "doubt", name: doubtKey(it), near: it.things }, page);
  const title = titleOf(names, it.count);
  const listAll = action(`List all ${number(it.count)}`, () => listDoubted(it));
  return {
    ...fields,
    ...doubtRow(it),
    ...title,
    below: fields.pressed && title.more && listAll,
  };
}

export const doubtRow = ({ why, detail, remedy }) => ({
  tone: "doubt",
  figure: why.replace("_", " "),
  advice: [detail, `To clear it: ${remedy}`],
});

export function claims(page) {
  const { claims, claims_count: total } = page.state;
  return {
    title: "Claims",
    note: number(total),
    items: claims,
    total,
    listAll: listClaims,
    few: 3,
    row: (it) => ({
      ...choosing({ kind: "claim", name: it.key, near: it.things }, page),
      ...claimRow(it, page.now),
      ...titleOf(it.names, it.count),
    }),
  };
}

export function claimRow(it, now) {
  const ahead = (time) => age(new Date(now).toISOString(), Date.parse(time));
  const [start, end] = [when(it.start, now), when(it.end, it.start)];
  const standing = {
    scheduled: `in ${ahead(it.start)}`,
    active: `${ahead(it.end)} left`,
    overdue: `overdue ${age(it.end, now)}`,
  }[it.state];
  const trouble = it.detached ? "detached" : it.risk && "at risk";
  return {
    tone: trouble ? "bad" : it.state === "overdue" ? "warn" : "claim",
    figure: trouble ? `${trouble} · ${standing}` : standing,
    lines: [
      [it.owner || "No owner", it.why].filter(Boolean).join(": "),
      `${start} to ${end} · ${it.force ? "forced · " : ""}id ${it.id}`,
    ],
    advice: [
      it.detached && `Detached: ${it.detached}. Other work is unsure until it is released.`,
      it.risk,
      it.when_back && "It is released once its things are back.",
    ],
  };
}

export const driftText = ({ seen, reporter }) =>
  `${reporter || "A reporter"} sees ${seen} there instead. Run \`cutwatch discover\` again.`;

export const behindText = (at, now) =>
  `Reported up at ${when(at, now)}, from behind a failure. There may be a path that the topology lacks.`;

export function oddities(page) {
  const { drift, heard_from_behind: behind, odd_count: total } = page.state;
  return {
    title: "The topology may be out of date",
    items: [...drift, ...behind],
    total,
    few: 2,
    row: (it) => ({
      ...choosing({ kind: it.kind ?? "node", name: it.name }, page),
      tone: "doubt",
      title: it.name,
      figure: it.seen ? "drift" : "heard from",
      advice: [it.seen ? driftText(it) : behindText(it.at, page.now)],
    }),
  };
}

export function unwatched(page) {
  const { unwatchedNames: items, unwatchedCount: total } = page.scene;
  return {
    title: "Unwatched",
    note: counted(total, "node"),
    items,
    total,
    listAll: listUnwatched,
    foot: "No vantage node sees these, even with everything up.",
    row: (name) => ({ ...choosing({ kind: "node", name }, page), title: name }),
  };
}
