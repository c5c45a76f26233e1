// The side panel: which lists it has in the present, for a file, and in the past.

import { claims, doubts, oddities, unwatched } from "./cautions.js";
import { details } from "./details.js";
import { blind, failures, incidents, recent } from "./incidents.js";
import { showSection } from "./rows.js";
import { timeline } from "./timeline.js";
import { risks, services } from "./weaknesses.js";

const OF_A_FILE = { details, doubts, services, risks, unwatched };
const LIVE = { ...OF_A_FILE, incidents, oddities, claims, recent, blind, failures };
const PAST = { timeline };

/**
 * `page` has the `state`, the `scene`, the `analyses`, the daemon's time as `now`, what is
 * `chosen` and what is known `about` it, the `past` that is replayed, and `onPaper(thing)`.
 * Its actions are `choose`, `simulate`, `toggle`, `replay`, `goToStep` and `refresh`.
 */
export function showPanel(page) {
  const lists = page.past ? PAST : page.state.is_live ? LIVE : OF_A_FILE;
  for (const id of Object.keys({ ...LIVE, ...PAST }))
    showSection(id, lists[id]?.(page), page.refresh);
}
