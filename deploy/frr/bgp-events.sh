#!/bin/sh
# Prints FRR's unnumbered BGP sessions as cutwatch's events. Run it on the router every 30 seconds:
#
#     bgp-events.sh leaf1 | mosquitto_pub -h BROKER -q 1 -t cutwatch/event -s
#
# The first argument is the router's name in the topology. Any others go to vtysh.
set -eu
node=${1:?give the name of this router}
shift

# vtysh fails if bgpd is not running.
summary=$(vtysh "$@" -d bgpd -c 'show bgp summary json') || summary=null

printf '%s' "$summary" | jq --compact-output --arg node "$node" '
    def event: {node: $node, layer: "routing", reporter: "FRR on \($node)", valid_seconds: 90} + .;
    # A session is listed once for each address family. One that has brought no prefix is no route.
    def state:
        if all(.state != "Established") then "down"
        elif any(.pfxRcd > 0) then "up"
        else "unknown" end;
    def worst: if any(. == "down") then "down" elif any(. == "unknown") then "unknown" else "up" end;

    [{state: (if . == null then "down" else "up" end)} | event] + (
        [.[]? | .peers? // {} | to_entries[] | select(.value.idType == "interface")]
        | group_by(.key)
        | map({port: (.[0].key | sub("\\.[0-9]+$"; "")), state: (map(.value) | state)})
        | group_by(.port)
        | map({port: .[0].port, state: (map(.state) | worst)} | event)
    )'
