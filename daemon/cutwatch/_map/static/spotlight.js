// What to point out on the map for the chosen node, link, group, incident or service.

import { query } from "./address.js";
import { ask } from "./api.js";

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
  if (chosen.kind === "group") {
    const { nodes = [], links = [] } = await ask(`_map/shade?${query(scene.focus)}`, {
      fail: { groups: [chosen.name] },
    });
    return [...nodes.map((at) => scene.nodes[at]), ...links.map((at) => scene.links[at])];
  }
  return drawn([chosen]);
}
