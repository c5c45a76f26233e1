// @ts-check
// The daemon's messages, which tell times in UTC, on a page that tells them by the browser's clock.

import { when } from "./words.js";

const TIME = String.raw`(\d{4}-\d\d-\d\dT[\d:.]+Z)`;
// A time anywhere else may be part of a name, and is left alone.
const PERIOD = new RegExp(`, from ${TIME} to ${TIME}`, "g");
const GAP = new RegExp(`(may be missing: at) ${TIME}`, "g");

/** @param {string} message */
export function inLocalTime(message) {
  const now = Date.now();
  return message
    .replace(PERIOD, (_, start, end) => `, from ${when(start, now)} to ${when(end, start)}`)
    .replace(GAP, (_, words, time) => `${words} ${when(time, now, true)}`);
}
