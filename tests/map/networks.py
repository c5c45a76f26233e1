"""Networks to draw, each as a list of pairs of names."""

import json
from collections import defaultdict
from itertools import count, product


def leaf_spine(spines, leaves, hosts=0):
    """With hosts, the leaves are in linked pairs, and each host is on both of a pair."""
    links = [(f"spine{s + 1}", f"leaf{k + 1}") for s, k in product(range(spines), range(leaves))]
    for rack in range(leaves // 2 if hosts else 0):
        pair = f"leaf{2 * rack + 1}", f"leaf{2 * rack + 2}"
        links += [pair, *product(pair, (f"host{rack + 1}-{h + 1}" for h in range(hosts)))]
    return links


def fat_tree(k):
    links = []
    for pod, one, other in product(range(k), range(k // 2), range(k // 2)):
        links.append((f"core{one * k // 2 + other}", f"agg{pod}-{one}"))
        links.append((f"agg{pod}-{one}", f"tor{pod}-{other}"))
        links.append((f"tor{pod}-{one}", f"host{pod}-{one}-{other}"))
    return links


def write(folder, links, ports=False):
    """With `ports`, each node numbers its own from swp1."""
    path = folder / "network.toml"
    numbers = defaultdict(lambda: count(1))
    with path.open("w") as file:
        for ends in links:
            print(f"[[link]]\nends = {json.dumps(list(ends))}", file=file)
            if ports:
                print("ports =", json.dumps([f"swp{next(numbers[n])}" for n in ends]), file=file)
    return path


def write_square(folder, demand):
    """Traffic from the noc to the edge goes by the wide way. The spare has half its speed."""
    lines = []
    for way, speed, metric in (("wide", "10G", 1), ("spare", "5G", 5)):
        for end in ("noc", "edge"):
            lines += ["[[link]]", f'id = "{end}-{way}"', f'ends = ["{end}", "{way}"]']
            lines += [f'speed = "{speed}"', f"metric = {metric}"]
    (folder / "square.toml").write_text("\n".join(lines))
    (folder / "demands.csv").write_text(f"source,target,bps\nnoc,edge,{demand}\n")
    return folder / "square.toml", folder / "demands.csv"
