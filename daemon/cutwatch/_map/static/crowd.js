// @ts-check
// Counting the map's windows. A browser allows six connections to a host, for all of them together.

const MOST_STREAMS = 4;
const CALL_MS = 1500;
const FORGET_MS = 5000;

const channel = new BroadcastChannel("cutwatch-windows");
const ownId = Math.random();
/** When each other window was last heard of. @type {Map<number, number>} */
const others = new Map();

function call() {
  if (!document.hidden) channel.postMessage(ownId);
}

/** @param {MessageEvent<number>} event */
channel.onmessage = ({ data: id }) => {
  if (!others.has(id)) call();
  others.set(id, performance.now());
};
setInterval(call, CALL_MS);
call();

/** Tell whether, with a stream held open by each window, none could ask a question. */
export function isCrowded() {
  for (const [id, heard] of others) if (performance.now() - heard > FORGET_MS) others.delete(id);
  return others.size + 1 > MOST_STREAMS;
}
