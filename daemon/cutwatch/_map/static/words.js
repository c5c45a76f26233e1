// Counts, lists and times, as people write them.

export const number = (count) => count.toLocaleString("en");

export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

export function listing(names, total = names.length, most = 4) {
  const shown = names.slice(0, most);
  const more = total - shown.length;
  return shown.join(", ") + (more > 0 ? ` and ${number(more)} more` : "");
}

/** Make a sentence of one of the daemon's messages. */
export const sentence = (text) =>
  text[0].toUpperCase() + text.slice(1) + (/[.?]$/.test(text) ? "" : ".");

/** Say how long some seconds are, as the command line does. */
export function length(seconds) {
  const units = [
    [86400, "d", 3600, "h"],
    [3600, "h", 60, "min"],
    [60, "min", 1, "s"],
  ];
  const fitting = units.find(([size]) => seconds >= 2 * size);
  const [size, unit, smallSize, smallUnit] = fitting ?? [1, "s"];
  const whole = Math.floor(Math.max(0, seconds) / size);
  const rest = unit === "min" && whole >= 10 ? 0 : Math.floor((seconds % size) / smallSize);
  return rest ? `${whole} ${unit} ${rest} ${smallUnit}` : `${whole} ${unit}`;
}

/** Say how long it is from a timestamp to `now`, which is in milliseconds. */
export const age = (timestamp, now) => length((now - Date.parse(timestamp)) / 1000);

const clockOf = (options) => new Intl.DateTimeFormat("en-GB", { hourCycle: "h23", ...options });
const DAY = clockOf({ day: "numeric", month: "short" });
const MINUTE = clockOf({ hour: "2-digit", minute: "2-digit" });
const SECOND = clockOf({ timeStyle: "medium" });
const WHOLE = clockOf({ dateStyle: "medium", timeStyle: "long" });

/** Give the time by the browser's clock, with the day unless it is that of `now`. */
export function when(timestamp, now, seconds = false) {
  const time = new Date(timestamp);
  const day = time.toDateString() === new Date(now).toDateString() ? "" : `${DAY.format(time)} `;
  return day + (seconds ? SECOND : MINUTE).format(time);
}

export const dateAndTime = (timestamp) => WHOLE.format(new Date(timestamp));

/** Say who made a report. */
export function reporterOf({ reporter, source }) {
  const native = source === "event";
  if (!reporter) return native ? "a publisher with no name" : source;
  return native || reporter === source ? reporter : `${reporter} (${source})`;
}
