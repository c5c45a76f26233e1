// The totals, and the alarms that say when they cannot be trusted.

import { byId, fill, make } from "./dom.js";
import { inLocalTime } from "./messages.js";
import { counted, number, sentence, when } from "./words.js";

const TONES = { down: "bad", unreachable: "warn", lost: "bad" };

export function showHeader(feed, state, inThePast) {
  const [tone, word, ...alarm] = condition(feed, state);
  const past = inThePast && !alarm.length;
  document.body.classList.toggle("stale", feed.status === "lost");
  byId("pulse").className = past ? "then" : tone;
  fill(byId("pulse"), past ? "Past" : word);
  fill(
    byId("alarms"),
    alarm.length && make(`p.${tone}`, make("strong", alarm[0]), ` ${alarm[1]}`),
    state?.is_live === false &&
      make(
        "p.calm",
        make("strong", "This is a topology file, not the live network."),
        " Everything in it is taken to be up.",
      ),
    feed.status !== "lost" &&
      state?.warnings.map((warning) => make("p.warn", sentence(inLocalTime(warning)))),
  );
  const lost = state && state.nodes.down + state.nodes.unreachable;
  const news = alarm.length ? word : past ? "Past" : lost && `${counted(lost, "node")} lost`;
  document.title = news && !document.hidden ? `${news} · cutwatch` : "cutwatch";
  if (state)
    fill(
      byId("totals"),
      inThePast && make("div", make("b", "Now")),
      ["nodes", "links", "services"].map((kind) => totals(kind, state[kind], state.is_live)),
    );
}

/** Give a tone and a word, and then perhaps an alarm and what it means. */
function condition(feed, state) {
  if (feed.status === "lost") {
    const since = feed.heardAt
      ? `This is how things stood at ${when(feed.heardAt, Date.now(), true)}. `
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
  if (!state.broker_lost) return ["warn", "Not ready", "The daemon is not ready.", why];
  return ["bad", "No broker", "The daemon has no broker, and hears no events.", why];
}

function totals(kind, counts, isLive) {
  const all = Object.values(counts).reduce((sum, count) => sum + count);
  const figure = ([word, count]) =>
    make(
      `span.${word in TONES ? (count ? TONES[word] : "calm") : ""}`,
      make("b", number(count)),
      ` ${word === "connected" ? "up" : word}`,
    );
  const figures = isLive ? Object.entries(counts).map(figure) : make("b", number(all));
  return all && make("div", make("span.caption", kind), figures);
}
