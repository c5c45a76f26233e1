// The search box. The daemon does the searching, since it alone has every name.

import { ask } from "./api.js";
import { byId, fill, make } from "./dom.js";
import { nameOf } from "./rows.js";
import { sentence } from "./words.js";

/** `choose(thing, onPaper)` is called with what was picked, and whether Shift was held. */
export function listenToSearch(choose) {
  const [input, list] = [byId("search"), byId("found")];
  let [found, current, note] = [[], 0, null];
  let asking = new AbortController();
  let answered = Promise.resolve();

  function show() {
    list.hidden = !note || document.activeElement !== input;
    input.ariaExpanded = !list.hidden;
    input.setAttribute("aria-activedescendant", found.length ? `found-${current}` : "");
    const options = found.map((thing, at) =>
      make(
        "li",
        {
          id: `found-${at}`,
          role: "option",
          "aria-selected": at === current,
          onclick: (event) => pick(thing, event),
        },
        make("span", nameOf(thing.port ?? thing.name)),
        make("small", thing.alias ? `alias ${thing.alias}` : thing.port ? "port" : thing.kind),
      ),
    );
    fill(list, options, make("li", { role: "presentation" }, make("small", note)));
  }

  function pick({ kind, name }, { shiftKey }) {
    [input.value, found, note] = ["", [], null];
    byId("map").focus();
    choose({ kind, name }, shiftKey);
  }

  async function search() {
    asking.abort();
    const { signal } = (asking = new AbortController());
    const text = input.value.trim();
    const answer = text
      ? await ask(`_map/search?${new URLSearchParams({ q: text })}`, null, signal)
      : {};
    if (signal.aborted) return;
    [found, current] = [answer.found ?? [], 0];
    if (answer.error) note = sentence(answer.error.message);
    else if (answer.more) note = `Only the best ${found.length} are shown. Type more to narrow it.`;
    else if (!found.length) note = text && "Nothing has that in its name.";
    else if (document.body.classList.contains("past")) note = "Enter shows it, as it was then.";
    else note = "Enter shows it. Shift+Enter fails it on paper.";
    show();
  }

  input.oninput = () => (answered = search());
  input.onfocus = input.onblur = show;
  list.onmousedown = (event) => event.preventDefault(); // The box keeps the focus until the click.
  input.onkeydown = async (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && found.length) {
      event.preventDefault();
      current = (current + step + found.length) % found.length;
      show();
    } else if (event.key === "Escape") byId("map").focus();
    else if (event.key === "Enter") {
      await answered;
      if (found.length) pick(found[current], event);
    }
  };
}
