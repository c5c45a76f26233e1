// What to point out on the map for the chosen node, link, group, incident, service, doubt or claim.

import { query } from "./address.js";
import { ask } from "./api.js";
import { doubtKey } from "./cautions.js";

/** Give the nodes and links of a scene that stand for something. */
export async function spotlightOf(chosen, scene, state) {
  const drawn = (things) => things.map((thing) => scene.find(thing)).filter(Boolean);
  if (chosen.kind === "incident") {
    const lost = scene.nodes.filter((node) => node.incident === chosen.name);
    const causes = lost
      .flatMap((node) => node.links)
      .filter(({ status, a, b }) => status === "down" && a.incident !== b.incident);
    return lost.length ? [...lost, ...causes] : drawn(chosen.near);
  }
  if (chosen.kind === "service") {
    // On a large network the paths are costly to find, and run off the map.
    const between = chosen.near.map(({ name }) => name);
    const { paths = [] } =
      scene.whole && !state.not_ready ? await ask("api/v1/paths", { between }) : {};
    return drawn([
      ...chosen.near,
      ...paths.flatMap(({ links }) => links.map((name) => ({ kind: "link", name }))),
    ]);
  }
  if (chosen.kind === "doubt" || chosen.kind === "claim") {
    const keys =
      chosen.kind === "doubt" ? state.doubts.map(doubtKey) : state.claims.map(({ key }) => key);
    const row = keys.indexOf(chosen.name);
    const marked = [...scene.nodes, ...scene.links].filter((thing) => thing[chosen.kind] === row);
    return row < 0 ? [] : [...marked, ...drawn(chosen.near)];
  }
  return chosen.kind === "group" ? membersOf(chosen.name, scene) : drawn([chosen]);
}

export async function membersOf(group, scene) {
  return scene.at(await ask(`_map/shade?${query(scene.focus)}`, { fail: { groups: [group] } }));
}
