# Alerts about the network have no `instance` or `incident` label, so replicas give one alert.
# Alerts about one daemon keep its `instance`.

groups:
  - name: cutwatch-outages
    rules:
      # The cause to alert under, one series an incident. A new cause is a new alert, and causes
      # shift while reports trickle in and during a recovery, so this rule reads its own last
      # result and keeps to it. The first of these four that has an incident decides:
      #   1. More nodes are lost than were announced. A silence for the old cause must not hide it.
      #   2. A cause has stood for five minutes.
      #   3. What was announced, while the incident is open, or while no daemon is ready to say
      #      otherwise: a restart is not a recovery.
      #   4. A new incident that has lasted 30 seconds, under whatever cause.
      # A planned incident has none, until it outgrows or outlasts its claims.
      - record: incident:cutwatch_lost_nodes:announced
        expr: |
          (
            (
              cutwatch_incident_lost_nodes
              > ignoring (cause) group_left ()
              max without (cause) (incident:cutwatch_lost_nodes:announced)
            )
            or ignoring (cause) (
              cutwatch_incident_lost_nodes > 0 and cutwatch_incident_lost_nodes offset 5m
            )
            or ignoring (cause) (
              (incident:cutwatch_lost_nodes:announced and ignoring (cause) cutwatch_incident_lost_nodes)
              or (
                incident:cutwatch_lost_nodes:announced
                and ignoring (incident, cause) up
                unless ignoring (instance, incident, cause) cutwatch_ready == 1
              )
            )
            or ignoring (cause) (
              cutwatch_incident_lost_nodes > 0
              and ignoring (cause) cutwatch_incident_lost_nodes offset 30s
            )
          )
          unless ignoring (cause) cutwatch_incident_planned == 1

      - alert: CutwatchIncident
        expr: max without (instance, incident) (incident:cutwatch_lost_nodes:announced)
        labels:
          severity: critical
        annotations:
          summary: >-
            {{ $value | printf "%.0f" }} {{ if eq $value 1.0 }}node{{ else }}nodes{{ end }}
            lost. Start with {{ $labels.cause }}. Run `cutwatch status` to see what is cut off.

      # This one is for Alertmanager, which mutes other alerts with the same `node`. It fires at
      # once, to get there first, and outlasts the recovery, since pingers notice that late.
      - alert: CutwatchNodeLost
        expr: max without (instance, status) (max_over_time(cutwatch_node_lost[5m])) > 0
        labels:
          severity: none
        annotations:
          summary: >-
            An incident covers {{ $labels.node }}, so its other alerts are muted.
            Look at CutwatchIncident instead.

      # As above, a cut stands while no daemon is ready to say otherwise. A planned cut counts as none.
      - record: service:cutwatch_connected:last_known
        expr: |
          min without (instance) (
            (cutwatch_service_planned == 1 or cutwatch_service_connected)
            and ignoring (service) cutwatch_ready == 1
          )
          or (
            service:cutwatch_connected:last_known
            and ignoring (instance, service) up
            unless ignoring (instance, service) cutwatch_ready == 1
          )

      - alert: CutwatchServiceCut
        expr: service:cutwatch_connected:last_known == 0
        for: 30s
        keep_firing_for: 30s
        labels:
          severity: critical
        annotations:
          summary: >-
            Service {{ $labels.service }} has no path between its ends.
            Run `cutwatch status` to see what has failed.

      # Silence can be an outage that no report shows. One silent node is more often its agent.
      - alert: CutwatchNodesSilent
        expr: max without (instance) (cutwatch_silent_nodes) > 1
        for: 30s
        labels:
          severity: critical
        annotations:
          summary: >-
            {{ $value | printf "%.0f" }} nodes have stopped answering, though nothing that is reported
            cuts them off. Run `cutwatch status` to see which, and check their routes.

      - alert: CutwatchServiceSilent
        expr: max without (instance) (cutwatch_service_silent) > 0
        for: 30s
        labels:
          severity: critical
        annotations:
          summary: >-
            An end of the service {{ $labels.service }} has stopped answering, though nothing that is
            reported cuts it off. Run `cutwatch status`, and check its routes.

  - name: cutwatch-redundancy
    interval: 1m
    rules:
      # A service that never had a second path is a matter for `cutwatch paths`, not for an alert.
      - alert: CutwatchServiceOnOnePath
        expr: |
          max without (instance, kind) (
            cutwatch_service_disjoint_paths == 1
            and max_over_time(cutwatch_service_disjoint_paths[7d]) > 1
            unless ignoring (service, kind) (
              cutwatch_unclaimed_failures == 0 and ignoring (state) cutwatch_claims{state="active"} > 0
            )
          )
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: >-
            Service {{ $labels.service }} is down to one path. Put off planned work, and repair
            what `cutwatch status` lists as failed.

      # "Usual" is the median of the last week. A new outage has its own alert, so this one waits.
      - alert: CutwatchRedundancyLost
        expr: |
          max without (instance) (
            cutwatch_worst_single_failure_nodes
            > quantile_over_time(0.5, cutwatch_worst_single_failure_nodes[7d])
            and ignoring (kind, status) cutwatch_links{status="down"} > 0
            unless ignoring (kind)
            cutwatch_incidents_open > quantile_over_time(0.5, cutwatch_incidents_open[7d])
            unless ignoring (kind) cutwatch_unclaimed_failures == 0
          )
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: >-
            A failure cut nothing off, but {{ $value | printf "%.0f" }}
            {{ if eq $value 1.0 }}node now hangs{{ else }}nodes now hang{{ end }} on one
            {{ $labels.kind }}. Run `cutwatch risks --url URL` to see which, and leave it alone
            until the failure is repaired.

      - alert: CutwatchRoutingDown
        expr: max without (instance) (cutwatch_link_routing_down) > 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: >-
            The link {{ $labels.link }} is up, but its routing is down, so it is no spare path.
            Check the adjacency at both ends.

      - alert: CutwatchNoTransit
        expr: max without (instance) (cutwatch_node_no_transit) > 0
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: >-
            {{ $labels.node }} is up, but carries no traffic for others. Check its routing daemon,
            and whether it is still overloaded.

      - alert: CutwatchOneFailureFromOverload
        expr: >-
          max without (instance) (
            cutwatch_link_worst_load_ratio > ignoring (link, from) group_left cutwatch_load_limit_ratio
          )
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: >-
            One failure could fill the link {{ $labels.link }}, out of {{ $labels.from }}, to
            {{ $value | humanizePercentage }} of its speed. `cutwatch load --live` says which.

  - name: cutwatch-trust
    rules:
      # Claims and flapping show elsewhere, and the other doubts are a matter of configuration.
      - alert: CutwatchInDoubt
        expr: max without (instance) (cutwatch_doubts{why=~"expired|unknown|disputed"}) > 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: >-
            {{ $value | printf "%.0f" }} links or nodes are in doubt ({{ $labels.why }}), so work that
            relies on them is not called safe.
            {{ if eq $labels.why "expired" }}Get their poller running again, or run `cutwatch confirm`
            if it is retired.{{ else }}Check those that `cutwatch status` lists, and report them up or
            down.{{ end }}

      - alert: CutwatchCablingDrifted
        expr: max without (instance) (cutwatch_drifted_links) > 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: >-
            A port has another neighbour than the topology says. `cutwatch status` names it.
            Move the cable back, or run `cutwatch discover` again.

      - alert: CutwatchClaimOverdue
        expr: max without (instance) (cutwatch_claim_overdue) > 0
        for: 1m
        labels:
          severity: warning
        annotations:
          summary: >-
            The claim {{ $labels.claim }} is past its time, and still holds up other work.
            Ask its owner{{ with $labels.owner }}, {{ . }}{{ end }}, then run `cutwatch release`.

      - alert: CutwatchClaimAtRisk
        expr: max without (instance) (cutwatch_claim_at_risk) > 0
        for: 30s
        labels:
          severity: warning
        annotations:
          summary: >-
            The work under the claim {{ $labels.claim }} would now do harm. Tell its
            owner{{ with $labels.owner }}, {{ . }}{{ end }}. `cutwatch status` says why.

  - name: cutwatch-daemon
    rules:
      - alert: CutwatchDown
        expr: up{job="cutwatch"} == 0 or absent(up{job="cutwatch"})
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: >-
            Prometheus cannot reach cutwatch{{ with $labels.instance }} at {{ . }}{{ end }}.
            Run `systemctl status cutwatch`, and check http.listen.

      - alert: CutwatchBrokerLost
        expr: cutwatch_mqtt_connected == 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: >-
            cutwatch at {{ $labels.instance }} is cut off from its MQTT broker, and hears no
            failures. Check the broker. `journalctl -u cutwatch` gives the reason.

      - alert: CutwatchNotReady
        expr: cutwatch_ready == 0 unless cutwatch_mqtt_connected == 0
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: >-
            cutwatch at {{ $labels.instance }} is connected but not ready, and refuses live probes.
            Read `journalctl -u cutwatch`.

      - alert: CutwatchMessagesDropped
        expr: max without (instance) (increase(cutwatch_broker_dropped_messages_total[15m])) > 0
        labels:
          severity: warning
        annotations:
          summary: >-
            The MQTT broker is dropping messages, and some may be events.
            Raise max_queued_messages in Mosquitto.

      - alert: CutwatchEventsMayBeMissing
        expr: cutwatch_events_may_be_missing == 1
        labels:
          severity: warning
        annotations:
          summary: >-
            cutwatch at {{ $labels.instance }} may have missed events, so it doubts what has not been
            reported since.
            Compare `cutwatch status` with the network, then run `cutwatch confirm`.

      - alert: CutwatchTwoGranters
        expr: cutwatch_other_granters > 0
        for: 1m
        labels:
          severity: warning
        annotations:
          summary: >-
            cutwatch at {{ $labels.instance }} sees another daemon that grants claims, so neither
            grants any. Set claims.grant = false on all but one.

      - alert: CutwatchReloadFailed
        expr: cutwatch_reload_ok == 0
        for: 1m
        labels:
          severity: warning
        annotations:
          summary: >-
            cutwatch at {{ $labels.instance }} refused a reload, and still has the old topology
            and settings. Run `cutwatch check --config FILE`, mend the file, and reload.

      - alert: CutwatchJournalFailing
        expr: cutwatch_journal_ok == 0
        for: 1m
        labels:
          severity: warning
        annotations:
          summary: >-
            cutwatch at {{ $labels.instance }} cannot save its state, so a restart would forget
            failures. Check the space and permissions of state.directory.

      # Ignored items are left out: a poller's thousands would hide a broken publisher.
      - alert: CutwatchEventsRejected
        expr: |
          max without (instance) (
            sum without (result) (rate(cutwatch_events_total{result="rejected"}[15m]))
            / sum without (result) (rate(cutwatch_events_total{result!="ignored"}[15m]))
          ) > 0.1
        for: 20m
        labels:
          severity: warning
        annotations:
          summary: >-
            cutwatch rejects {{ $value | humanizePercentage }} of its events. Subscribe to
            cutwatch/rejected for the reasons, and try a message with `cutwatch explain`.

      # Feeds that speak only when something changes are left out. Add yours to the list.
      - alert: CutwatchFeedSilent
        expr: |
          time() - max without (instance) (
            cutwatch_source_last_message_timestamp_seconds{
              source!~"event|(alertmanager|esphome|homie|sparkplug|syslog|tasmota|zigbee2mqtt).*"
            }
          ) > 10 * 60
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: >-
            The source {{ $labels.source }} has gone silent, so what it watches keeps its last
            state. Check the poller, and its connection to the broker.

      - alert: CutwatchSeriesCapped
        expr: max without (instance) (cutwatch_series_dropped) > 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: >-
            {{ $labels.metric }} leaves out {{ $value | printf "%.0f" }} series. Lost nodes that
            are left out do not have their other alerts muted. Raise metrics.max_series.
