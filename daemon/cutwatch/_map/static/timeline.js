// The past: the flag over the map, and the timeline in the panel.

import { byId, fill, make } from "./dom.js";
import { blindRow, headingOf, summaryOf } from "./incidents.js";
import { listLostAtWorst, listThese } from "./roster.js";
import { action, nameOf } from "./rows.js";
import { age, counted, dateAndTime, listing, number, reporterOf, sentence, when } from "./words.js";

export function showFlag(past, now) {
  document.body.classList.toggle("past", Boolean(past));
  byId("past").hidden = !past;
  const time = past?.steps[past.at]?.time;
  fill(byId("then"), time && `${dateAndTime(time)} · ${age(time, now)} ago`);
  byId("earlier").disabled = !time || past.at === 0;
  byId("later").disabled = !time || past.at === past.steps.length - 1;
}

export function timeline({ past, now, goToStep, scene }) {
  const title = `Incident ${past.id}`;
  const { incident, steps } = past;
  if (!incident) return { title, empty: past.error ? sentence(past.error) : "Fetching it…" };
  const heading = headingOf(incident);
  const services = incident.services_lost;
  const items = [
    ...incident.blind.map((it) => [it.from, unseen(it, incident)]),
    ...incident.silent.map((it) => [it.from, silence(it, incident)]),
    ...steps.map((it, at) => [
      it.time,
      {
        ...step(it, incident),
        key: `step ${at}`,
        pressed: at === past.at,
        onclick: () => goToStep(at),
        below: at === past.at && listsOf(it),
      },
    ]),
  ].sort(([one], [other]) => Date.parse(one) - Date.parse(other));
  const left = incident.steps_left_out;
  return {
    title,
    note: `step ${past.at + 1} of ${steps.length}`,
    lead: [
      make(
        "div.heading",
        make("strong", nameOf(heading.title)),
        heading.more && make("small.rest", heading.more),
        heading.tag && make("small.rest", heading.tag),
        make("p", summaryOf(incident, now)),
        services.length && make("p", `Services lost: ${listing(services, services.length, 8)}`),
        incident.split_at &&
          make("p", `Split from incident ${incident.split_from}, ${when(incident.split_at, now)}`),
        past.askedFor && make("p", `Incident ${past.askedFor} merged into this one.`),
        incident.lost_count > 4 &&
          action(`List all ${number(incident.lost_count)}`, () => listLostAtWorst(incident.id)),
      ),
      past.sought && make("p.sought", soughtText(past, scene)),
      past.partial &&
        make(
          "p.caveat",
          left > 0 && `${counted(left, "step")} in the middle were not kept. `,
          "It was too large to keep whole, so the picture may be wrong for some nodes.",
        ),
    ],
    items: items.map(([, row]) => row),
    few: Infinity,
    row: (row) => row,
    foot: incident.relatives.length
      ? `It is drawn with the incidents that it split from or into: ${listing(incident.relatives)}.`
      : "Only this incident is drawn, on today's topology.",
  };
}

function listsOf(step) {
  const list = (title, names, count) =>
    count > 4 && action(`List the ${title.toLowerCase()}`, () => listThese(title, names, count));
  return make(
    "p.actions.more",
    list("Nodes cut off", step.cut_off, step.cut_off_count),
    list("Nodes brought back", step.brought_back, step.brought_back_count),
  );
}

function soughtText({ sought: thing, partial }, scene) {
  const { status = "up" } = scene.find(thing) ?? {};
  if (thing.kind === "group") return `The members of ${thing.name} are pointed out.`;
  if (status === "up" && partial)
    return `At this step, the state of ${thing.name} is not on record.`;
  return `At this step, ${thing.name} is ${status === "up" ? "not in this incident" : status}.`;
}

function silence(period, { opened }) {
  const { title, figure } = blindRow(period, opened);
  return { card: true, tone: "warn", title: `${period.node} was silent`, figure, advice: [title] };
}

function unseen(period, { opened }) {
  const { title, figure } = blindRow(period, opened);
  return {
    card: true,
    tone: "doubt",
    title: "Could not see",
    figure,
    advice: [title, period.cause],
  };
}

function step(it, { opened }) {
  const effect = (verb, names, count) =>
    count && `${verb} ${number(count)}: ${listing(names, count)}`;
  const reported = it.layer === "routing" ? "Routing reported" : "Reported";
  return {
    tone: it.state === "up" || it.brought_back_count > it.cut_off_count ? "good" : "bad",
    title: it.name ?? "No single report",
    tag: it.kind,
    figure: when(it.time, opened, true),
    lines: [
      it.kind && `${reported} ${it.state} by ${reporterOf(it)}`,
      it.still_down && "Another report still has it down.",
      effect("Cut off", it.cut_off, it.cut_off_count),
      effect("Brought back", it.brought_back, it.brought_back_count),
    ],
  };
}
