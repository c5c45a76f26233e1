// The chosen node or link: why it is lost, what is in doubt, and what it is joined to.

import { historyOf } from "./archive.js";
import { behindText, claimRow, doubtRow, driftText } from "./cautions.js";
import { make } from "./dom.js";
import { TONES, action, nameOf, rowList } from "./rows.js";
import { age, number, reporterOf, when } from "./words.js";

export const roleOf = (node) =>
  [node.unwatched && "unwatched", node.vantage && "vantage", node.endpoint ? "endpoint" : "node"]
    .filter(Boolean)
    .join(" ");

export function details(page) {
  const { about, scene } = page;
  if (!about) return null;
  const drawn = scene.find(about);
  const isNode = about.kind === "node";
  return {
    title: isNode && drawn ? roleOf(drawn) : about.kind,
    note: action("Close", () => page.choose(null)),
    lead: [
      heading(about, page),
      rowList(notes(about, page)),
      actions(about, page),
      make("h3", isNode ? "Links" : "Ends"),
    ],
    items: isNode ? about.links : about.ends,
    total: about.link_count,
    few: 6,
    row: (it) => (isNode ? link(it, page) : end(it, page)),
    foot: [
      about.groups.length && make("p.more", `Groups: ${about.groups.join(", ")}`),
      ...historyOf(about, page),
    ],
  };
}

const since = (time, now) => `since ${when(time, now, true)}, ${age(time, now)} ago`;

function heading({ name, status, lost_since: lost, reports, incident }, { state, now }) {
  const began = status === "unreachable" ? lost : (reports[0]?.time ?? lost);
  const lostFirst = status === "down" && Date.parse(began) - Date.parse(lost) >= 1000;
  const words = [status, status !== "up" && began && since(began, now)].filter(Boolean).join(" ");
  return make(
    `div.heading.${TONES[status] ?? "good"}`,
    make("strong", nameOf(name)),
    state.is_live && make("p", words, incident?.planned && " · planned"),
    lostFirst && make("p", `unreachable ${since(lost, now)}`),
  );
}

function notes(about, { now, choose }) {
  const { reports, causes = [], cause_count: count, doubt, drift, claims } = about;
  const own = ({ kind, name }) => kind === about.kind && name === about.name;
  const others = causes.filter(
    (it) => !reports.some(({ kind, name }) => kind === it.kind && name === it.name),
  );
  const layerOf = ({ layer }) => (layer ? `${layer} ` : "");
  const report = (it) => ({
    key: `cause ${it.kind} ${it.name}`,
    card: true,
    tone: "bad",
    title: own(it) ? (it.layer ? "Routing reported down" : "Reported down") : it.name,
    tag: !own(it) && it.kind,
    figure: when(it.time, now, true),
    advice: [`${own(it) ? "By" : `Cause: ${layerOf(it)}reported down by`} ${reporterOf(it)}`],
    onclick: own(it) ? undefined : () => choose(it),
  });
  const odd = (text) => ({
    card: true,
    tone: "doubt",
    title: "Topology out of date?",
    advice: [text],
  });
  return [
    ...[...reports, ...(about.status === "down" ? [] : others)].map(report),
    about.status === "unreachable" &&
      count > causes.length && { title: `and ${number(count - causes.length)} more causes` },
    about.silent_since && {
      card: true,
      tone: "warn",
      title: "Silent",
      figure: when(about.silent_since, now, true),
      advice: ["It stopped answering, though it seems reachable. The picture may be wrong."],
    },
    doubt && { ...doubtRow(doubt), card: true, title: "In doubt" },
    ...claims.map((it) => ({ ...claimRow(it, now), card: true, title: "Claimed" })),
    drift && odd(driftText(drift)),
    about.heard_from_behind && odd(behindText(about.heard_from_behind, now)),
  ].filter(Boolean);
}

function actions(about, { onPaper, toggle, replay }) {
  const paper = onPaper(about) ? "Take it out of the simulation" : "Fail it on paper";
  return make(
    "p.actions",
    about.incident && action("Step through the incident", () => replay(about.incident.id)),
    (about.status === "up" || onPaper(about)) && action(paper, () => toggle(about)),
  );
}

/** A row fails a sound link on paper, which needs no mouse, and shows a failed one. */
function link({ name, neighbour, port, status, failed, only_routing: onlyRouting }, page) {
  const thing = { kind: "link", name };
  const pressed = page.onPaper(thing);
  const down = onlyRouting ? "routing down" : "link down";
  const word = failed ? down : status === "up" ? status : `far end ${status}`;
  return {
    key: `link ${name}`,
    tone: failed ? "bad" : status === "up" ? "" : "warn",
    title: `to ${neighbour}`,
    tag: port ?? (page.scene.find(thing)?.lanes > 1 && name),
    keepTag: Boolean(port),
    figure: pressed ? "failed on paper" : page.state.is_live && word,
    pressed,
    onclick: () => (failed && !pressed ? page.choose(thing) : page.toggle(thing)),
  };
}

function end({ name, status, port, port_down: portDown }, { about, state, choose }) {
  const down = about.only_routing ? "routing down" : "port down";
  return {
    key: `node ${name}`,
    tone: portDown ? "bad" : TONES[status],
    title: name,
    figure: state.is_live && (portDown ? down : `node ${status}`),
    advice: [port && `port ${port}`],
    onclick: () => choose({ kind: "node", name }),
  };
}
