// The scenario, as the address holds it: #node=Paris&link=c1-d1&group=duct-7.
// With #incident=7 the page shows the past.
// Here and elsewhere, a *thing* is {kind, name}.

const KINDS = ["node", "link", "group"];
const NEAR = "near-";

export const keyOf = ({ kind, name }) => `${kind} ${name}`;

/** Give what is failed on paper, what a partial map is drawn round, and what makes no sense. */
export function readAddress() {
  const address = { fail: [], near: [], strange: [], incident: null };
  for (const [key, name] of new URLSearchParams(location.hash.slice(1))) {
    if (key === "incident") {
      address.incident = name || null;
      continue;
    }
    const near = key.startsWith(NEAR);
    const kind = near ? key.slice(NEAR.length) : key;
    const list = !KINDS.includes(kind) ? address.strange : near ? address.near : address.fail;
    const thing = { kind: list === address.strange ? key : kind, name };
    if (!list.some((other) => keyOf(other) === keyOf(thing))) list.push(thing);
  }
  return address;
}

/** With `step`, the browser's Back button returns to the address before. */
export function writeAddress({ fail, near, strange, incident }, step) {
  const prefixed = near.map(({ kind, name }) => ({ kind: NEAR + kind, name }));
  const past = incident ? [{ kind: "incident", name: incident }] : [];
  const hash = query([...past, ...fail, ...strange, ...prefixed]);
  const url = location.pathname + location.search + (hash && `#${hash}`);
  history[step ? "pushState" : "replaceState"](null, "", url);
}

export function query(things) {
  return new URLSearchParams(things.map(({ kind, name }) => [kind, name])).toString();
}
