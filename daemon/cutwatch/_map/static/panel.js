// The lists of the side panel. Choosing a row shows it on the map.

import { keyOf } from "./address.js";
import { byId, fill, make } from "./dom.js";
import { age, counted, listing, number } from "./words.js";

const FEW = 4;
const MOST = 200;
const opened = new Set();

/**
 * `page` has the `state`, the `scene`, the `analyses`, the daemon's time as `now`, what is
 * `chosen`, and `onPaper(thing)`. `actions` has `choose`, `simulate`, `toggle` and `refresh`.
 */
export function showPanel(page, actions) {
  const section = (id, { title, note, empty, items, total = items.length, row, outdated }) => {
    const element = byId(id);
    const shown = items.slice(0, opened.has(id) ? MOST : FEW);
    const onclick = () => {
      if (!opened.delete(id)) opened.add(id);
      actions.refresh();
    };
    const rest = number(total - shown.length);
    element.hidden = !items.length && !empty;
    element.classList.toggle("outdated", Boolean(outdated));
    fill(
      element,
      make("h2", title, note instanceof Node ? note : make("span", note)),
      items.length
        ? make(
            "ul",
            shown.map((item) => make("li", button(row(item, page, actions)))),
          )
        : make("p", empty),
      opened.has(id) && total > shown.length && make("p.more", `and ${rest} more`),
      items.length > FEW &&
        make(
          "button.plain.more",
          { "data-key": "more", onclick },
          opened.has(id) ? "Show fewer" : `${rest} more`,
        ),
    );
  };
  for (const [id, describe] of Object.entries({ details, incidents, services, risks, failures })) {
    section(id, describe(page, actions) ?? { items: [] });
  }
}

function button({ key, tone = "", title, tag, figure, lines = [], pressed, onclick }) {
  return make(
    `button.row.${tone}`,
    { "data-key": key, "aria-pressed": pressed, onclick },
    make("span.title", title, tag && make("small", tag)),
    make("span.figure", figure),
    lines.filter(Boolean).map((line) => make("small", line)),
  );
}

/** The fields of a row that points something out on the map, or stops doing so. */
function choosing(thing, { chosen }, { choose }) {
  const pressed = Boolean(chosen) && keyOf(chosen) === keyOf(thing);
  return { key: keyOf(thing), pressed, onclick: () => choose(pressed ? null : thing) };
}

/** The chosen node and its links, or the chosen link: a way to fail each without a mouse. */
function details({ scene, chosen, onPaper }, { choose, toggle }) {
  const found = chosen && scene.find(chosen);
  if (!found) return null;
  const row = (thing) => {
    const far =
      thing.kind === "link" && found.kind === "node" && (thing.a === found ? thing.b : thing.a);
    return {
      key: keyOf(thing),
      tone: { down: "bad", unreachable: "warn" }[thing.status],
      title: far ? `to ${far.name}` : thing.name,
      tag: far && (thing.ports?.[thing.a === found ? 0 : 1] ?? (thing.lanes > 1 && thing.name)),
      figure: onPaper(thing) ? "failed on paper" : thing.status,
      pressed: onPaper(thing),
      onclick: () => toggle(thing),
    };
  };
  const items = [found, ...(found.links ?? [])];
  const note = make("button.plain", { onclick: () => choose(null) }, "Close");
  return { title: found.kind, note, items, total: items.length + (found.beyond ?? 0), row };
}

function incidents({ state }) {
  const total = state.incidents_open;
  return {
    title: "Incidents",
    note: total && `${number(total)} open`,
    empty: "None is open.",
    items: state.incidents,
    total,
    row: incident,
  };
}

function incident(it, page, actions) {
  const { causes, common_cause: common, lost, services_lost: services } = it;
  const reported = listing(
    causes.map(({ name }) => name),
    it.cause_count,
    3,
  );
  const points = common && (it.cause_count > 1 || keyOf(common) !== keyOf(causes[0]));
  const main = common ?? (it.cause_count === 1 && causes[0]);
  const fields = {
    ...choosing({ kind: "incident", name: it.id, near: causes }, page, actions),
    title: main ? main.name : reported,
    tag: main && `${main.kind}${common?.inferred ? ", inferred" : ""}`,
  };
  if (it.recovered)
    return { ...fields, tone: "calm", figure: `recovered ${age(it.recovered, page.now)} ago` };
  return {
    ...fields,
    tone: "bad",
    figure: `${number(it.lost_count)} lost · ${age(it.opened, page.now)}`,
    lines: [
      points && `Reported: ${reported}`,
      !(it.lost_count === 1 && lost[0] === main?.name) && `Lost: ${listing(lost, it.lost_count)}`,
      services.length && `Services: ${listing(services, services.length, 8)}`,
    ],
  };
}

function services({ analyses, state }) {
  if (!analyses.services) return null;
  const strength = (it) =>
    it.connected ? Math.min(it.node_disjoint, sharedGroup(it) ? 1 : Infinity) : 0;
  const items = analyses.services.services.toSorted(
    (one, other) => Math.min(2, strength(one)) - Math.min(2, strength(other)),
  );
  return {
    title: "Services",
    note: "independent paths",
    items,
    row: service,
    outdated: analyses.services.sequence < state.sequence,
  };
}

const sharedGroup = (service) => service.shared_groups.find(({ paths_left }) => paths_left === 0);

function service(it, page, actions) {
  const near = it.between.map((name) => ({ kind: "node", name }));
  const fields = {
    ...choosing({ kind: "service", name: it.name, near }, page, actions),
    title: it.name,
    tag: it.between.join(" – "),
  };
  if (!it.connected) return { ...fields, tone: "bad", figure: "lost" };
  const weakness =
    (it.link_disjoint === 1 && it.link_cut?.length && `link ${it.link_cut[0]}`) ||
    (it.node_disjoint === 1 && it.node_cut?.length && `node ${it.node_cut[0]}`) ||
    (sharedGroup(it) && `group ${sharedGroup(it).name}`);
  const tone = weakness || it.node_disjoint < 2 ? "warn" : "good";
  const overlap = fields.pressed && it.link_disjoint > it.node_disjoint;
  const lines = [
    weakness && `Depends on ${weakness}`,
    overlap && `${it.link_disjoint} paths share no link, but some meet at a node`,
  ];
  return { ...fields, tone, figure: counted(it.node_disjoint, "path"), lines };
}

function risks({ analyses, state }) {
  if (!analyses.risks) return null;
  const { single, single_count: counts, sequence } = analyses.risks;
  return {
    title: "Single risks",
    note: single.length && "would cut off",
    empty: "No single failure would cut anything off.",
    items: single,
    total: counts.links + counts.nodes + counts.groups,
    row: risk,
    outdated: sequence < state.sequence,
  };
}

function risk(it, { scene, onPaper }, { simulate }) {
  const services = it.services_lost.length;
  return {
    key: keyOf(it),
    title: it.name,
    tag: scene.find(it)?.vantage ? "vantage" : it.kind,
    figure:
      counted(it.cut_off_count, "node") + (services ? `, ${counted(services, "service")}` : ""),
    pressed: onPaper(it),
    onclick: () => simulate(it),
  };
}

function failures({ state }) {
  const row = (it, page, actions) => ({
    ...choosing({ kind: it.kind, name: it.name }, page, actions),
    title: it.name,
    tag: it.kind,
    figure: age(it.since, page.now),
  });
  return {
    title: "Reported down",
    note: number(state.total),
    items: state.failures,
    total: state.total,
    row,
  };
}
