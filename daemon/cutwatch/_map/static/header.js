// The totals, and the alarms that say when they cannot be trusted.

import { byId, fill, make } from "./dom.js";
import { counted, number, sentence } from "./words.js";

const TONES = { down: "bad", unreachable: "warn", lost: "bad" };

export function showHeader(feed, state) {
  const [tone, word, ...alarm] = condition(feed, state);
  document.body.classList.toggle("stale", feed.status === "lost");
  byId("pulse").className = tone;
  fill(byId("pulse"), word);
  fill(
    byId("alarms"),
    alarm.length && make(`p.${tone}`, make("strong", alarm[0]), ` ${alarm[1]}`),
    feed.status !== "lost" && state?.warnings.map((warning) => make("p.warn", sentence(warning))),
  );
  const lost = state && state.nodes.down + state.nodes.unreachable;
  const news = alarm.length ? word : lost && `${counted(lost, "node")} lost`;
  document.title = news && !document.hidden ? `${news} · cutwatch` : "cutwatch";
  if (state)
    fill(
      byId("totals"),
      ["nodes", "links", "services"].map((kind) => totals(kind, state[kind])),
    );
}

/** Give a tone and a word, and then perhaps an alarm and what it means. */
function condition(feed, state) {
  if (feed.status === "lost") {
    const since = feed.heardAt
      ? `This is how things stood at ${feed.heardAt.toLocaleTimeString()}. `
      : "";
    const what = feed.refusal
      ? `The daemon turned this page away: ${feed.refusal}`
      : "This page has lost the daemon.";
    return ["bad", "Not live", what, `${since}Trying again.`];
  }
  if (feed.status === "connecting") return ["calm", "Connecting"];
  if (!state.is_live) return ["calm", "Not live"];
  if (!state.not_ready) return ["good", "Live"];
  const why = `${sentence(state.not_ready)} The map may be out of date.`;
  if (state.broker_connected) return ["warn", "Not ready", "The daemon is not ready.", why];
  return ["bad", "No broker", "The daemon has no broker, and hears no events.", why];
}

function totals(kind, counts) {
  const figure = ([word, count]) =>
    make(
      `span.${word in TONES ? (count ? TONES[word] : "calm") : ""}`,
      make("b", number(count)),
      ` ${word === "connected" ? "up" : word}`,
    );
  return (
    Object.values(counts).some(Boolean) &&
    make("div", make("span.caption", kind), Object.entries(counts).map(figure))
  );
}
