// The stream of scenes and states, and the knowledge of when it can no longer be trusted.

import { query } from "./address.js";
import { isCrowded } from "./crowd.js";
import { isRelayed, listenToRelay, relay } from "./relay.js";

const SILENCE_MS = 6000;
const RETRY_MS = 1500;
const MOST_IN_FOCUS = 20;
/** The events that are the same for every scene. */
const RELAYED = ["changed", "load", "stamp"];

const versionIn = (stamp) => stamp.split(" ").at(-1);

export class Feed {
  /** "connecting", "live" or "lost". Only while it is live is the last state the present one. */
  status = "connecting";
  /** Why the daemon turned the page away, if it did. */
  refusal = null;
  heardAt = null;
  #skew = 0;
  #focus = [];
  #scene = null;
  #source = null;
  /** The stamp of the last state, while another window's stream stands in for this one's. */
  #stamp = null;
  #timer;
  #listener;

  /** The listener has `change()`, `state(state, newScene)`, `load(revision)` and `status()`. */
  constructor(listener) {
    this.#listener = listener;
    // A browser allows six connections to a host, so hidden tabs must not keep theirs.
    document.addEventListener("visibilitychange", () => this.open());
    listenToRelay((name, data) => this.#stamp && this.#overhear(name, data));
  }

  /** The daemon's time, in milliseconds. */
  get now() {
    return Date.now() + this.#skew;
  }

  open(focus = this.#focus) {
    this.#focus = focus.slice(0, MOST_IN_FOCUS);
    this.#close();
    if (this.status === "live") this.#become("connecting");
    if (document.hidden) return;
    this.#connect("");
    this.#expect();
  }

  #connect(seen) {
    const since = new URLSearchParams({ seen });
    this.#source = new EventSource(`_map/events?${query(this.#focus)}&${since}`);
    this.#source.onerror = () => this.#lose(null);
    this.#on("refused", (why) => this.#lose(why));
    this.#on("beat", (seconds) => (this.#skew = 1000 * seconds - Date.now()));
    this.#on("changed", () => this.#listener.change());
    this.#on("load", (revision) => this.#listener.load(revision));
    this.#on("stamp", (stamp) => isCrowded() && isRelayed() && this.#giveWay(stamp));
    this.#on("reloaded", () => this.#become("connecting"));
    this.#on("scene", (scene) => (this.#scene = scene));
    this.#on("state", (state) => {
      const scene = this.#scene;
      [this.#scene, this.status, this.refusal] = [null, "live", null];
      this.#listener.state(state, scene);
    });
  }

  /** Leave the connection to other windows, until one of them has news. */
  #giveWay(stamp) {
    this.#close();
    this.#stamp = stamp;
    this.#expect();
  }

  #overhear(name, data) {
    // A stream that ends is no sign of life, and must not put off "Not live".
    if (name !== "closed") {
      this.heardAt = new Date();
      this.#expect();
    }
    if (name === "load") return this.#listener.load(data);
    if (name === "stamp" && versionIn(data) === versionIn(this.#stamp)) return;
    this.#listener.change();
    if (!this.#source) this.#connect(this.#stamp);
  }

  #on(name, handle) {
    this.#source.addEventListener(name, (event) => {
      if (this.status === "live" || name === "state") this.heardAt = new Date();
      this.#expect();
      this.#stamp = null;
      const data = JSON.parse(event.data);
      if (RELAYED.includes(name)) relay(name, data);
      handle(data);
    });
  }

  #expect() {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#lose(null), SILENCE_MS);
  }

  #lose(refusal) {
    this.#close();
    this.refusal = refusal;
    this.#timer = setTimeout(() => this.open(), RETRY_MS);
    this.#become("lost");
  }

  #become(status) {
    this.status = status;
    this.#listener.status();
  }

  #close() {
    clearTimeout(this.#timer);
    if (this.#source) relay("closed");
    this.#source?.close();
    this.#source = this.#stamp = null;
  }
}
