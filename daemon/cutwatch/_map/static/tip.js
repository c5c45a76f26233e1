// What the pointer is on.

import { roleOf } from "./details.js";
import { byId, fill, make } from "./dom.js";
import { loadText } from "./load-words.js";
import { nameOf } from "./rows.js";
import { counted, sentence } from "./words.js";

const GAP = 14;

/** `hint` says what a click would do. Without `isLive` there is no status to tell. */
export function showTip(thing, x, y, hint, isLive, load) {
  const tip = byId("tip");
  tip.hidden = !thing;
  if (!thing) return;
  fill(
    tip,
    make("strong", nameOf(thing.name)),
    [...facts(thing, isLive ? `, ${thing.status}` : ""), loadText(load), ...cautions(thing)]
      .filter(Boolean)
      .map((fact) => make("small", fact)),
    hint && make("em", hint),
  );
  const { clientWidth, clientHeight } = tip.parentElement;
  tip.style.left = "0"; // Measure it where it has room.
  const [width, height] = [tip.offsetWidth, tip.offsetHeight];
  tip.style.left = `${Math.max(0, x + GAP + width > clientWidth ? x - GAP - width : x + GAP)}px`;
  tip.style.top = `${y + GAP + height > clientHeight ? y - GAP - height : y + GAP}px`;
}

const cautions = ({ doubt, claim, odd, silent, routingDown }) => [
  routingDown !== null && "Its routing is down.",
  silent !== null && "Silent: it has stopped answering.",
  doubt !== null && "In doubt. Shift-click to see why.",
  claim !== null && "Claimed. Shift-click to see by whom.",
  odd !== null && "The topology may be out of date here.",
];

function facts(thing, status) {
  if (thing.kind === "link") {
    const ends = [thing.a, thing.b].map((node, end) =>
      [node.name, thing.ports?.[end]].filter(Boolean).join(" "),
    );
    return [
      `Link${status}`,
      ...ends,
      thing.lanes > 1 && `One of ${thing.lanes} between these nodes`,
    ];
  }
  return [
    sentence(
      `${roleOf(thing)}${status}, with ${counted(thing.links.length + thing.beyond, "link")}`,
    ),
    thing.beyond && `${counted(thing.beyond, "link")} not drawn. Shift-click to go there.`,
    thing.guessed && "It has no coordinates, so its place is a guess.",
  ];
}
