// What the panel is made of: sections, their rows, and names that keep to their room.

import { keyOf } from "./address.js";
import { byId, fill, make } from "./dom.js";
import { inLocalTime } from "./messages.js";
import { number } from "./words.js";

export const TONES = { down: "bad", unreachable: "warn" };

const FEW = 4;
const LONG_NAME = 30;
const TAIL = 12;
const opened = new Set();

/**
 * Fill a section, or with null hide it. `row(item)` gives the fields of a row; `lead` comes before
 * the rows, and `foot` after them. `refresh()` draws the panel again. Under the last row come a
 * `pager`, or a button that calls `listAll`.
 */
export function showSection(id, section, refresh) {
  const { title, note, lead, foot, empty, items = [], row, outdated } = section ?? {};
  const { total = items.length, few = FEW, pager, listAll } = section ?? {};
  const element = byId(id);
  const shown = opened.has(id) ? items : items.slice(0, few);
  const onclick = () => {
    if (!opened.delete(id)) opened.add(id);
    refresh();
  };
  const rest = number(total - shown.length);
  element.hidden = !items.length && !empty && !lead;
  element.classList.toggle("outdated", Boolean(outdated));
  fill(
    element,
    make("h2", title, note instanceof Node ? note : make("span", note)),
    lead,
    items.length ? rowList(shown.map(row)) : empty && make("p", empty),
    shown.length === items.length && total > shown.length && make("p.more", `and ${rest} more`),
    items.length > few &&
      make(
        "button.plain.more",
        { "data-key": "more", onclick },
        opened.has(id) ? "Show fewer" : `${rest} more`,
      ),
    shown.length === items.length && total > shown.length && listAll && action("List all", listAll),
    shown.length === items.length && pager,
    foot && (Array.isArray(foot) ? foot : make("p.more", foot)),
  );
}

export const rowList = (rows) => make("ul", rows.map(rowOf));

/** `lines` may be cut short, and `advice` never is. A row with no `onclick` is only to be read. */
function rowOf(fields) {
  const { key, tone = "", card, title, tag, figure, lines = [], advice = [] } = fields;
  const after = fields.more || ((title.length <= LONG_NAME || fields.keepTag) && tag);
  const row = make(
    `${fields.onclick ? "button" : "div"}.row.${tone}.${card ? "card" : ""}`,
    { "data-key": key, "aria-pressed": fields.pressed, onclick: fields.onclick },
    make("span.title", nameOf(title), after && make(fields.more ? "small.rest" : "small", after)),
    make("span.figure", figure),
    lines.filter(Boolean).map((line) => make("small.brief", { title: line }, line)),
    advice.filter(Boolean).map((line) => make("small", inLocalTime(line))),
  );
  return make("li", row, fields.below);
}

/** Give a row's `title` for some names: as many as fit a line, and how many `more` there are. */
export function titleOf(names, total) {
  const fitting = names.findLastIndex(
    (_, at) => names.slice(0, at + 1).join(", ").length <= LONG_NAME,
  );
  const shown = names.slice(0, Math.max(fitting, 0) + 1);
  return {
    title: shown.join(", "),
    more: total > shown.length && `and ${number(total - shown.length)} more`,
  };
}

/** A long name takes two lines at most, and a link's id then gives one to each end. */
export function nameOf(name) {
  if (name.length <= LONG_NAME) return name;
  const halves = name.match(/^(.+?--)(.+)$/s)?.slice(1);
  if (!halves && name.length <= 2 * LONG_NAME) return make("span.brief", { title: name }, name);
  return make("span", { title: name }, (halves ?? [name]).map(lineOf));
}

/** What does not fit a line goes from the middle, since the end has the port's number. */
function lineOf(text) {
  const letters = [...text];
  const [head, tail] = [letters.slice(0, -TAIL), letters.slice(-TAIL)];
  return make("span.half", make("span", head.join("")), tail.join(""));
}

/** The fields of a row that points something out on the map, or stops doing so. */
export function choosing(thing, { chosen, choose }) {
  const pressed = Boolean(chosen) && keyOf(chosen) === keyOf(thing);
  return { key: keyOf(thing), pressed, onclick: () => choose(pressed ? null : thing) };
}

export const action = (text, onclick) => make("button.plain", { "data-key": text, onclick }, text);
