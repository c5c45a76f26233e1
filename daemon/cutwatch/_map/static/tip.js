// What the pointer is on.

import { byId, fill, make } from "./dom.js";
import { counted } from "./words.js";

const GAP = 14;

export function showTip(thing, x, y, onPaper) {
  const tip = byId("tip");
  tip.hidden = !thing;
  if (!thing) return;
  fill(
    tip,
    make("strong", thing.name),
    facts(thing)
      .filter(Boolean)
      .map((fact) => make("small", fact)),
    make("em", onPaper ? "Click to take it out of the simulation" : "Click to fail it on paper"),
  );
  const { clientWidth, clientHeight } = tip.parentElement;
  tip.style.left = "0"; // Measure it where it has room.
  const [width, height] = [tip.offsetWidth, tip.offsetHeight];
  tip.style.left = `${Math.max(0, x + GAP + width > clientWidth ? x - GAP - width : x + GAP)}px`;
  tip.style.top = `${y + GAP + height > clientHeight ? y - GAP - height : y + GAP}px`;
}

function facts(thing) {
  if (thing.kind === "link") {
    const ends = [thing.a, thing.b].map((node, end) =>
      [node.name, thing.ports?.[end]].filter(Boolean).join(" "),
    );
    return [
      `Link, ${thing.status}`,
      ends.join(" – "),
      thing.lanes > 1 && `One of ${thing.lanes} between these nodes`,
    ];
  }
  return [
    `${thing.vantage ? "Vantage node" : "Node"}, ${thing.status}, with ${counted(thing.links.length + thing.beyond, "link")}`,
    thing.beyond && `${counted(thing.beyond, "link")} not drawn. Shift-click to go there.`,
    thing.guessed && "It has no coordinates, so its place is a guess.",
  ];
}
