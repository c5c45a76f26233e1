// The what-if section of the panel: the scenario, and the answer in words.

import { keyOf } from "./address.js";
import { byId, fill, make } from "./dom.js";
import { busiest, unjudgedOverflow } from "./load-words.js";
import { inLocalTime } from "./messages.js";
import { listCutOff } from "./roster.js";
import { action, nameOf } from "./rows.js";
import { length, number, sentence, when } from "./words.js";

const IN_A_REASON = 10;
const GATES = { path: "physical paths", route: "routes", load: "load" };

/** `drop(thing)` takes something out of the scenario. */
export function showVerdict({ fail, strange, incident }, feed, state, simulation, drop) {
  const { reply } = simulation;
  const chosen = incident ? [] : [...fail, ...strange];
  byId("unconfirmed").hidden = !state?.is_live || state.confirmed;
  document.body.classList.toggle("simulating", chosen.length > 0);
  byId("simulating").hidden = !chosen.length;
  fill(
    byId("chosen"),
    chosen.map((thing) => {
      const text = thing.kind === "node" || thing.kind === "link" ? thing.name : keyOf(thing);
      const attributes = {
        "data-key": keyOf(thing),
        title: `Take out ${keyOf(thing)}`,
        onclick: () => drop(thing),
      };
      return make("li", make("button", attributes, nameOf(text || keyOf(thing))));
    }),
  );
  fill(byId("busiest"), chosen.length && busiest(simulation.load));
  if (!chosen.length)
    return fill(byId("verdict"), make("p", "Click nodes and links to fail them on paper."));
  const [tone, heading, ...lines] = verdict(strange, feed, state, reply);
  const caveats =
    feed.status === "live" && state.is_live && tone !== "doubt" ? (reply?.warnings ?? []) : [];
  fill(
    byId("verdict"),
    make(
      `div.${tone}`,
      make("strong", heading),
      lines.map((line) => make("p", sentence(inLocalTime(line)))),
      reply?.cut_off_count > IN_A_REASON &&
        action(`List all ${number(reply.cut_off_count)}`, () => listCutOff(simulation.probe)),
      [...notesOf(reply), ...caveats].map((caveat) =>
        make("p.caveat", sentence(inLocalTime(caveat))),
      ),
      reply?.checked && make("p.checked", checked(reply)),
    ),
  );
}

const notesOf = (reply) => [...(reply?.notes ?? []), ...unjudgedOverflow(reply?.load)];

function checked({ checked: gates, evidence_seconds: seconds, time }) {
  const at = when(time, Date.now(), true);
  const evidence = seconds === null ? "" : `, on reports up to ${length(seconds)} old at ${at}`;
  return `Checked: ${gates.map((gate) => GATES[gate]).join(", ")}${evidence}.`;
}

function verdict(strange, feed, state, reply) {
  if (strange.length) {
    return [
      "warn",
      "No answer",
      `the address has "${strange[0].kind}", which is not "node", "link" or "group"`,
    ];
  }
  if (feed.status === "lost") return ["warn", "No answer", "this page has lost the daemon"];
  if (feed.status !== "live" || !reply) return ["calm", "Checking…"];
  if (reply.error) return ["warn", "No answer", reply.error.message];
  if (reply.verdict === "unsure") return ["doubt", "Unsure, so not safe", ...reply.reasons];
  if (reply.safe !== true) return ["bad", "Not safe", ...reply.reasons];
  if (notesOf(reply).length) {
    const heading = `Safe, as far as is judged${state.is_live ? "" : ", if all else is up"}`;
    return ["warn", heading, "nothing that is judged would be cut off"];
  }
  const harmless = "nothing would be cut off, and no service would be lost";
  if (!state.is_live) return ["good", "Safe, if all else is up", harmless];
  return reply.warnings.length
    ? ["warn", "Safe, as far as is known", harmless]
    : ["good", "Safe", harmless];
}

/** Offer the scene's groups. `add(thing)` puts one in the scenario. */
export function offerGroups(scene, add) {
  const select = byId("groups");
  const more = scene.groupCount > scene.groups.length;
  select.hidden = !scene.groups.length;
  select.replaceChildren(
    new Option("Fail a group…"),
    ...scene.groups.map((name) => new Option(name)),
    ...(more ? [make("option", { disabled: "" }, "Search to find the rest")] : []),
  );
  const commit = () => {
    if (select.selectedIndex) add({ kind: "group", name: scene.groups[select.selectedIndex - 1] });
    select.selectedIndex = 0;
  };
  // While the list is shut, an arrow or a letter changes the choice. That is only looking.
  let looking = false;
  select.onkeydown = (event) => {
    looking = !event.altKey && !["Enter", " "].includes(event.key);
    if (event.key !== "Enter" || !select.selectedIndex) return;
    event.preventDefault();
    commit();
  };
  select.onkeyup = select.onpointerdown = () => (looking = false);
  select.onblur = () => (select.selectedIndex = 0);
  select.onchange = () => looking || commit();
}

export function listenToCopy() {
  const button = byId("copy");
  // Browsers give the clipboard only to HTTPS and localhost. The address bar is always there.
  button.hidden = !navigator.clipboard;
  button.onclick = async () => {
    const copied = navigator.clipboard.writeText(location.href);
    fill(
      button,
      await copied.then(
        () => "Copied",
        () => "Copy it from the address bar",
      ),
    );
    setTimeout(() => fill(button, "Copy link"), 2000);
  };
}
