// @ts-check
// One window passes on what its stream says, so that the others can do without theirs.

const FORGET_MS = 2500;

// Behind a proxy, each path may be another daemon.
const channel = new BroadcastChannel(`cutwatch-relay ${location.pathname}`);
/** Of the windows that have a stream, the one with the lowest rank speaks. */
const ownRank = Math.random();
let heardAt = -Infinity;

/** Tell whether another window is passing its stream on to this one. */
export const isRelayed = () => performance.now() - heardAt < FORGET_MS;

/**
 * Pass an event on, or "closed" when the stream ends.
 * @param {string} name
 * @param {unknown} [data]
 */
export function relay(name, data) {
  if (!isRelayed()) channel.postMessage([ownRank, name, data]);
}

/** @param {(name: string, data: unknown) => void} handle */
export function listenToRelay(handle) {
  channel.onmessage = ({ data: [rank, name, data] }) => {
    if (rank > ownRank) return;
    heardAt = name === "closed" ? -Infinity : performance.now();
    handle(name, data);
  };
}
