// The lists of what could go wrong next: the services' paths, and the single risks.

import { keyOf } from "./address.js";
import { listRisks } from "./roster.js";
import { choosing } from "./rows.js";
import { counted, number } from "./words.js";

export function services(page) {
  const { analyses, state } = page;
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
    row: (it) => service(it, page),
    outdated: analyses.services.sequence < state.sequence,
  };
}

const sharedGroup = (service) => service.shared_groups.find(({ paths_left }) => paths_left === 0);

function service(it, page) {
  const near = it.between.map((name) => ({ kind: "node", name }));
  const fields = {
    ...choosing({ kind: "service", name: it.name, near }, page),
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

export function risks(page) {
  const { analyses, state } = page;
  if (!analyses.risks) return null;
  const { single, single_count: counts, folded_count: folded, sequence } = analyses.risks;
  const total = counts.links + counts.nodes + counts.groups - folded;
  return {
    title: "Single risks",
    note: single.length && "would cut off",
    empty: `No single failure would cut ${folded ? "anything else" : "anything"} off.`,
    foot:
      folded && `${number(folded)} folded away: repeats along a spur, or an endpoint's own link.`,
    items: single,
    total,
    listAll: () => listRisks(total),
    row: (it) => risk(it, page),
    outdated: sequence < state.sequence,
  };
}

function risk(it, { scene, onPaper, simulate }) {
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
