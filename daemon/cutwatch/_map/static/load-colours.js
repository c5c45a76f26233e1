// @ts-check
// Load on the map, and its legend. A fuller link is wider too, so colour is never needed.

import { byId, fill, make } from "./dom.js";
import { percent } from "./load-words.js";
import { sentence } from "./words.js";

/** @typedef {import("./load.js").Load} Load */

/** The share up to which each band goes. The theme has a colour for each: `--load0` and so on. */
const BANDS = [0.4, 0.7, 0.9, 1, Infinity];
const WIDTHS = [1.6, 2.6, 3.6, 4.8, 6];
export const LOAD_COLOURS = BANDS.map((_, band) => `load${band}`);

/** @param {number} share */
const bandOf = (share) => BANDS.findIndex((most) => share <= most);

/**
 * Give how to draw each link that is coloured: by the most that it may carry, and dashed where it
 * may as well be in a lower band.
 * @param {Load} load
 * @returns {Map<object, {band: number, dashed: boolean}>}
 */
export function looksOf({ links, everywhere }) {
  const looks = new Map();
  for (const [link, { least, most, rises }] of links) {
    if (most === null || !(everywhere || rises)) continue;
    looks.set(link, { band: bandOf(most), dashed: bandOf(least ?? 0) < bandOf(most) });
  }
  return looks;
}

/**
 * @param {object[]} links Those that work.
 * @param {ReturnType<typeof looksOf>} looks
 * @param {(links: object[], colour: string, width: number, dash: number[]) => void} stroke
 */
export function paintLoad(links, looks, stroke) {
  if (!looks.size) return;
  WIDTHS.forEach((width, band) => {
    const inBand = links.filter((link) => looks.get(link)?.band === band);
    const dashed = inBand.filter((link) => looks.get(link)?.dashed);
    const solid = inBand.filter((link) => !looks.get(link)?.dashed);
    stroke(dashed, LOAD_COLOURS[band], width, [1.5 * width, 2 * width]);
    stroke(solid, LOAD_COLOURS[band], width, []);
  });
}

/** @type {(load: Load, looks: ReturnType<typeof looksOf>) => void} */
export function showLoadLegend(load, looks) {
  const [button, legend] = [byId("load"), byId("bands")];
  if (!(button && legend)) return;
  button.hidden = !load.revision;
  button.ariaPressed = String(load.everywhere);
  const unknown = [...load.links.values()].some(
    (it) => it.most === null && (load.everywhere || it.rises),
  );
  legend.hidden = !looks.size && !unknown && !load.error;
  if (load.error) return fill(legend, make("li", sentence(`no load is drawn: ${load.error}`)));
  const onPaper = load.everywhere ? "Load then" : "May take more";
  fill(
    legend,
    make("li", make("strong", load.onPaper ? onPaper : "Load")),
    BANDS.map((most, band) =>
      make(`li.band${band}`, make("i"), most > 1 ? "over 100%" : `to ${percent(most)}`),
    ),
    [...looks.values()].some(({ dashed }) => dashed) && make("li.range", make("i"), "or less"),
    unknown && make("li.unknown", make("i"), "unknown"),
  );
}
