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

/** Say how long it is from a timestamp to `now`, which is in milliseconds. */
export function age(timestamp, now) {
  const seconds = Math.max(0, (now - Date.parse(timestamp)) / 1000);
  const units = [
    [86400, "d"],
    [3600, "h"],
    [60, "min"],
  ];
  const [size, unit] = units.find(([size]) => seconds >= 2 * size) ?? [1, "s"];
  return `${Math.floor(seconds / size)} ${unit}`;
}
