// Building the page. A string only ever becomes a text node.

export const byId = (id) => document.getElementById(id);

/** Whether the panel lies under the map, as on a phone. */
export const NARROW = matchMedia("(max-width: 820px)");

/** Make an element: `make("p.warn", {title}, "text", child)`. Empty children are left out. */
export function make(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes.filter(Boolean));
  if (children[0]?.constructor === Object) {
    for (const [name, value] of Object.entries(children.shift())) {
      if (name.startsWith("on")) element[name] = value;
      else if (value !== undefined) element.setAttribute(name, value);
    }
  }
  element.append(...children.flat().filter(Boolean));
  return element;
}

/**
 * Make these the children of an element. Those that are there are patched, not replaced, so a
 * live update loses no focus, selection or click. A different `data-key` is a different thing.
 */
export function fill(parent, ...children) {
  const wanted = children.flat().filter(Boolean);
  const focused = parent.contains(document.activeElement) && document.activeElement.dataset.key;
  patch(
    parent,
    wanted.map((child) => (child instanceof Node ? child : new Text(child))),
  );
  if (focused && !parent.contains(document.activeElement)) {
    const keyed = [...parent.querySelectorAll("[data-key]")];
    keyed.find((element) => element.dataset.key === focused)?.focus({ preventScroll: true });
  }
}

function patch(parent, wanted) {
  const present = [...parent.childNodes];
  wanted.forEach((fresh, place) => {
    const old = present[place];
    if (!old) parent.append(fresh);
    else if (old.nodeName !== fresh.nodeName || old.dataset?.key !== fresh.dataset?.key) {
      old.replaceWith(fresh);
    } else if (old instanceof Text) {
      if (old.data !== fresh.data) old.data = fresh.data;
    } else {
      for (const name of old.getAttributeNames())
        old.toggleAttribute(name, fresh.hasAttribute(name));
      for (const { name, value } of fresh.attributes) old.setAttribute(name, value);
      old.onclick = fresh.onclick;
      patch(old, [...fresh.childNodes]);
    }
  });
  for (const old of present.slice(wanted.length)) old.remove();
}
