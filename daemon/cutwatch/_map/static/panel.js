// The side panel: which lists it has in the present, for a file, and in the past.

import { recent } from "./archive.js";
import { claims, doubts, oddities, unwatched } from "./cautions.js";
import { details } from "./details.js";
import { blind, failures, incidents } from "./incidents.js";
import { showSection } from "./rows.js";
import { silences, silent } from "./silence.js";
import { timeline } from "./timeline.js";
import { risks, services } from "./weaknesses.js";

const OF_A_FILE = { details, doubts, services, risks, unwatched };
const OF_EVENTS = { incidents, silent, oddities, claims, recent, blind, silences, failures };
const LIVE = { ...OF_A_FILE, ...OF_EVENTS };
const PAST = { timeline };

/**
 * `page` has the `state`, the `scene`, the `analyses`, the `archive`, the daemon's time as `now`,
 * what is `chosen` and what is known `about` it, the `past` that is replayed, and `onPaper(thing)`.
 * Its actions are `choose`, `simulate`, `toggle`, `replay`, `goToStep` and `refresh`.
 */
export function showPanel(page) {
  const lists = page.past ? PAST : page.state.is_live ? LIVE : OF_A_FILE;
  for (const id of Object.keys({ ...LIVE, ...PAST }))
    showSection(id, lists[id]?.(page), page.refresh);
}
