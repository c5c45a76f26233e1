# Run with: promtool test rules rules.test.yml
# A series has a value every 15 seconds, so "1x39" is 1 for ten minutes.

rule_files: [cutwatch.rules.yml, ping.rules.yml]
evaluation_interval: 15s

tests:
  - name: two replicas give one alert, which lasts until the incident closes
    interval: 15s
    input_series:
      - {series: 'cutwatch_incident_lost_nodes{job="cutwatch",instance="a",incident="1",cause="duct-7"}', values: 30x7 0x1 stale}
      - {series: 'cutwatch_incident_lost_nodes{job="cutwatch",instance="b",incident="9",cause="duct-7"}', values: 30x7 0x1 stale}
      - &ready {series: 'cutwatch_ready{job="cutwatch",instance="a"}', values: 1x99}
      - &up {series: 'up{job="cutwatch",instance="a"}', values: 1x99}
    alert_rule_test:
      - {eval_time: 15s, alertname: CutwatchIncident}
      - eval_time: 30s
        alertname: CutwatchIncident
        exp_alerts: &duct
          - exp_labels: {job: cutwatch, cause: duct-7, severity: critical}
            exp_annotations:
              summary: 30 nodes lost. Start with duct-7. Run `cutwatch status` to see what is cut off.
      - {eval_time: 2m15s, alertname: CutwatchIncident, exp_alerts: *duct}
      - {eval_time: 2m30s, alertname: CutwatchIncident}

  - name: a blip gives no alert
    interval: 15s
    input_series:
      - {series: 'cutwatch_incident_lost_nodes{job="cutwatch",instance="a",incident="1",cause="duct-7"}', values: 30 0 0 stale}
    alert_rule_test:
      - {eval_time: 30s, alertname: CutwatchIncident}

  - name: a shifting cause neither delays the alert nor repeats it, until it has stood for a while
    interval: 15s
    input_series:
      - {series: 'cutwatch_incident_lost_nodes{job="cutwatch",instance="a",incident="1",cause="r9"}', values: 12 stale}
      - {series: 'cutwatch_incident_lost_nodes{job="cutwatch",instance="a",incident="1",cause="duct-7"}', values: _ 30x2 stale}
      - {series: 'cutwatch_incident_lost_nodes{job="cutwatch",instance="a",incident="1",cause="r10"}', values: _x4 1x39}
    alert_rule_test:
      - {eval_time: 30s, alertname: CutwatchIncident, exp_alerts: *duct}
      - {eval_time: 5m45s, alertname: CutwatchIncident, exp_alerts: *duct}
      - eval_time: 6m
        alertname: CutwatchIncident
        exp_alerts:
          - exp_labels: {job: cutwatch, cause: r10, severity: critical}
            exp_annotations:
              summary: 1 node lost. Start with r10. Run `cutwatch status` to see what is cut off.

  - name: an incident that outgrows its cause alerts under the new one at once
    interval: 15s
    input_series:
      - {series: 'cutwatch_incident_lost_nodes{job="cutwatch",instance="a",incident="1",cause="r10"}', values: 1x3 stale}
      - {series: 'cutwatch_incident_lost_nodes{job="cutwatch",instance="a",incident="1",cause="duct-7"}', values: _x4 30x9}
    alert_rule_test:
      - {eval_time: 1m, alertname: CutwatchIncident, exp_alerts: *duct}

  - name: a daemon that is down does not resolve an outage
    interval: 15s
    input_series:
      - {series: 'cutwatch_incident_lost_nodes{job="cutwatch",instance="a",incident="1",cause="duct-7"}', values: 30x3 stale}
      - {series: 'cutwatch_service_connected{job="cutwatch",instance="a",service="payments"}', values: 0x3 stale _x55 1x19}
      - {series: 'cutwatch_ready{job="cutwatch",instance="a"}', values: 1x3 stale _x55 0 1x19}
      - {series: 'up{job="cutwatch",instance="a"}', values: 1x3 0x55 1x19}
    alert_rule_test:
      - {eval_time: 15m, alertname: CutwatchIncident, exp_alerts: *duct}
      - {eval_time: 16m, alertname: CutwatchIncident}
      - eval_time: 15m
        alertname: CutwatchServiceCut
        exp_alerts: &payments
          - exp_labels: {job: cutwatch, service: payments, severity: critical}
            exp_annotations:
              summary: Service payments has no path between its ends. Run `cutwatch status` to see what has failed.
      - {eval_time: 16m, alertname: CutwatchServiceCut}
      - {eval_time: 1m45s, alertname: CutwatchDown}
      - eval_time: 2m
        alertname: CutwatchDown
        exp_alerts:
          - exp_labels: {job: cutwatch, instance: a, severity: critical}
            exp_annotations:
              summary: Prometheus cannot reach cutwatch at a. Run `systemctl status cutwatch`, and check http.listen.

  - name: a daemon that nobody scrapes is down
    alert_rule_test:
      - eval_time: 1m
        alertname: CutwatchDown
        exp_alerts:
          - exp_labels: {job: cutwatch, severity: critical}
            exp_annotations:
              summary: Prometheus cannot reach cutwatch. Run `systemctl status cutwatch`, and check http.listen.

  - name: a lost node is claimed at once, and until well after it recovers
    interval: 15s
    input_series:
      - {series: 'cutwatch_node_lost{job="cutwatch",instance="a",node="r10",status="down"}', values: 1 stale}
      - {series: 'cutwatch_node_lost{job="cutwatch",instance="a",node="r10",status="unreachable"}', values: _ 1x3 stale}
    alert_rule_test:
      - eval_time: 0s
        alertname: CutwatchNodeLost
        exp_alerts: &r10
          - exp_labels: {job: cutwatch, node: r10, severity: none}
            exp_annotations:
              summary: An incident covers r10, so its other alerts are muted. Look at CutwatchIncident instead.
      - {eval_time: 5m45s, alertname: CutwatchNodeLost, exp_alerts: *r10}
      - {eval_time: 6m15s, alertname: CutwatchNodeLost}

  - name: a service loses one path, then both
    interval: 15s
    input_series:
      - {series: 'cutwatch_service_disjoint_paths{job="cutwatch",instance="a",service="payments",kind="link"}', values: 2x3 1x39 0x19}
      - {series: 'cutwatch_service_disjoint_paths{job="cutwatch",instance="a",service="payments",kind="node"}', values: 2x3 1x39 0x19}
      - {series: 'cutwatch_service_disjoint_paths{job="cutwatch",instance="a",service="spur",kind="link"}', values: 1x63}
      - {series: 'cutwatch_service_connected{job="cutwatch",instance="a",service="payments"}', values: 1x43 0x19}
      - *ready
      - *up
    alert_rule_test:
      - eval_time: 10m
        alertname: CutwatchServiceOnOnePath
        exp_alerts:
          - exp_labels: {job: cutwatch, service: payments, severity: warning}
            exp_annotations:
              summary: Service payments is down to one path. Put off planned work, and repair what `cutwatch status` lists as failed.
      - {eval_time: 10m, alertname: CutwatchServiceCut}
      - {eval_time: 12m, alertname: CutwatchServiceOnOnePath}
      - {eval_time: 12m, alertname: CutwatchServiceCut, exp_alerts: *payments}

  - name: a ring is cut once, then twice, beside a node that has long been dead
    interval: 1m
    input_series:
      - {series: 'cutwatch_worst_single_failure_nodes{job="cutwatch",instance="a",kind="link"}', values: 1x29 40x19}
      - {series: 'cutwatch_links{job="cutwatch",instance="a",status="down"}', values: 0x29 1x9 2x9}
      - {series: 'cutwatch_incidents_open{job="cutwatch",instance="a"}', values: 1x39 2x9}
    alert_rule_test:
      - {eval_time: 29m, alertname: CutwatchRedundancyLost}
      - eval_time: 36m
        alertname: CutwatchRedundancyLost
        exp_alerts:
          - exp_labels: {job: cutwatch, kind: link, severity: warning}
            exp_annotations:
              summary: A failure cut nothing off, but 40 nodes now hang on one link. Run `cutwatch risks --url URL` to see which, and leave it alone until the failure is repaired.
      - {eval_time: 41m, alertname: CutwatchRedundancyLost}

  - name: one daemon is well, one has lost its broker, and one has every other trouble
    interval: 1m
    input_series:
      - {series: 'cutwatch_mqtt_connected{instance="well"}', values: 1x9}
      - {series: 'cutwatch_ready{instance="well"}', values: 1x9}
      - {series: 'cutwatch_reload_ok{instance="well"}', values: 1x9}
      - {series: 'cutwatch_journal_ok{instance="well"}', values: 1x9}
      - {series: 'cutwatch_events_may_be_missing{instance="well"}', values: 0x9}
      - {series: 'cutwatch_mqtt_connected{instance="a"}', values: 0x9}
      - {series: 'cutwatch_ready{instance="a"}', values: 0x9}
      - {series: 'cutwatch_mqtt_connected{instance="b"}', values: 1x9}
      - {series: 'cutwatch_ready{instance="b"}', values: 0x9}
      - {series: 'cutwatch_reload_ok{instance="b"}', values: 0x9}
      - {series: 'cutwatch_journal_ok{instance="b"}', values: 0x9}
      - {series: 'cutwatch_events_may_be_missing{instance="b"}', values: 1x9}
      - {series: 'cutwatch_series_dropped{instance="b",metric="cutwatch_node_lost"}', values: 250x9}
      - {series: 'cutwatch_series_dropped{instance="b",metric="cutwatch_flapping"}', values: 0x9}
    alert_rule_test:
      - eval_time: 5m
        alertname: CutwatchBrokerLost
        exp_alerts:
          - exp_labels: {instance: a, severity: critical}
            exp_annotations:
              summary: cutwatch at a is cut off from its MQTT broker, and hears no failures. Check the broker. `journalctl -u cutwatch` gives the reason.
      - eval_time: 5m
        alertname: CutwatchNotReady
        exp_alerts:
          - exp_labels: {instance: b, severity: critical}
            exp_annotations:
              summary: cutwatch at b is connected but not ready, and refuses live probes. Read `journalctl -u cutwatch`.
      - eval_time: 5m
        alertname: CutwatchReloadFailed
        exp_alerts:
          - exp_labels: {instance: b, severity: warning}
            exp_annotations:
              summary: cutwatch at b refused a reload, and still has the old topology and settings. Run `cutwatch check --config FILE`, mend the file, and reload.
      - eval_time: 5m
        alertname: CutwatchJournalFailing
        exp_alerts:
          - exp_labels: {instance: b, severity: warning}
            exp_annotations:
              summary: cutwatch at b cannot save its state, so a restart would forget failures. Check the space and permissions of state.directory.
      - eval_time: 5m
        alertname: CutwatchEventsMayBeMissing
        exp_alerts:
          - exp_labels: {instance: b, severity: warning}
            exp_annotations:
              summary: cutwatch at b may have missed events, so it doubts what has not been reported since. Compare `cutwatch status` with the network, then run `cutwatch confirm`.
      - eval_time: 5m
        alertname: CutwatchSeriesCapped
        exp_alerts:
          - exp_labels: {metric: cutwatch_node_lost, severity: warning}
            exp_annotations:
              summary: cutwatch_node_lost leaves out 250 series. Lost nodes that are left out do not have their other alerts muted. Raise metrics.max_series.

  - name: the broker drops messages once
    interval: 1m
    input_series:
      - {series: 'cutwatch_broker_dropped_messages_total{instance="a"}', values: 7x4 90x29}
    alert_rule_test:
      - {eval_time: 4m, alertname: CutwatchMessagesDropped}
      - eval_time: 5m
        alertname: CutwatchMessagesDropped
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: The MQTT broker is dropping messages, and some may be events. Raise max_queued_messages in Mosquitto.
      - {eval_time: 21m, alertname: CutwatchMessagesDropped}

  - name: steady rejections alert, and one typo does not
    interval: 1m
    input_series:
      - {series: 'cutwatch_events_total{job="steady",instance="a",result="rejected"}', values: 0+1x30}
      - {series: 'cutwatch_events_total{job="steady",instance="a",result="unchanged"}', values: 0+3x30}
      - {series: 'cutwatch_events_total{job="steady",instance="a",result="ignored"}', values: 0+900x30}
      - {series: 'cutwatch_events_total{job="typo",instance="a",result="rejected"}', values: 0 1x29}
    alert_rule_test:
      - eval_time: 21m
        alertname: CutwatchEventsRejected
        exp_alerts:
          - exp_labels: {job: steady, severity: warning}
            exp_annotations:
              summary: cutwatch rejects 25% of its events. Subscribe to cutwatch/rejected for the reasons, and try a message with `cutwatch explain`.

  - name: a poller's silence alerts, and that of last wills does not
    interval: 1m
    input_series:
      - {series: 'cutwatch_source_last_message_timestamp_seconds{instance="a",source="telegraf"}', values: 0+60x5 300x29}
      - {series: 'cutwatch_source_last_message_timestamp_seconds{instance="a",source="tasmota"}', values: 0x35}
      - {series: 'cutwatch_source_last_message_timestamp_seconds{instance="a",source="event"}', values: 0x35}
    alert_rule_test:
      - {eval_time: 24m, alertname: CutwatchFeedSilent}
      - eval_time: 26m
        alertname: CutwatchFeedSilent
        exp_alerts:
          - exp_labels: {source: telegraf, severity: warning}
            exp_annotations:
              summary: The source telegraf has gone silent, so what it watches keeps its last state. Check the poller, and its connection to the broker.

  - name: cutwatch hears of a dead host before people do
    interval: 15s
    input_series:
      - {series: 'probe_success{job="ping",instance="r10"}', values: 0x9}
    alert_rule_test:
      - eval_time: 15s
        alertname: PingFailed
        exp_alerts:
          - exp_labels: {job: ping, instance: r10, feeds: cutwatch}
            exp_annotations:
              summary: "r10 does not answer pings. This alert informs cutwatch: do not silence it."
              cutwatch_cleared_by: PingAnswered
      - {eval_time: 45s, alertname: HostDown}
      - eval_time: 1m
        alertname: HostDown
        exp_alerts:
          - exp_labels: {job: ping, instance: r10, severity: critical}
            exp_annotations:
              summary: r10 does not answer pings, and no cutwatch incident covers it. Check the host, and that the topology has it under this name.

  - name: a dead host does not recover when its pinger dies
    interval: 15s
    input_series:
      - {series: 'probe_success{job="ping",instance="r10"}', values: 0x7 stale}
      - {series: 'probe_success{job="ping",instance="r11"}', values: 1x7 stale}
      - {series: 'up{job="ping",instance="r10"}', values: 1x7 0x40}
      - {series: 'up{job="ping",instance="r11"}', values: 1x7 0x40}
    alert_rule_test:
      - eval_time: 1m
        alertname: PingAnswered
        exp_alerts:
          - exp_labels: {job: ping, instance: r11, feeds: cutwatch}
            exp_annotations:
              summary: "r11 answers pings. This alert informs cutwatch: do not silence it."
              cutwatch_clears: PingFailed
      - {eval_time: 10m, alertname: PingAnswered}
      - eval_time: 10m
        alertname: HostDown
        exp_alerts:
          - exp_labels: {job: ping, instance: r10, severity: critical}
            exp_annotations:
              summary: r10 does not answer pings, and no cutwatch incident covers it. Check the host, and that the topology has it under this name.
      - eval_time: 10m
        alertname: PingerDown
        exp_alerts:
          - exp_labels: {job: ping, severity: warning}
            exp_annotations:
              summary: blackbox_exporter does not answer, so cutwatch is unsure of the hosts that it pinged. Start it again.

  - name: a planned incident does not alert, until it outgrows its claim
    interval: 15s
    input_series:
      - {series: 'cutwatch_incident_lost_nodes{job="cutwatch",instance="a",incident="1",cause="r10"}', values: 1x39 stale}
      - {series: 'cutwatch_incident_planned{job="cutwatch",instance="a",incident="1"}', values: 1x39 stale}
      - {series: 'cutwatch_incident_lost_nodes{job="cutwatch",instance="a",incident="1",cause="duct-7"}', values: _x40 30x9}
      - {series: 'cutwatch_service_connected{job="cutwatch",instance="a",service="payments"}', values: 0x49}
      - {series: 'cutwatch_service_planned{job="cutwatch",instance="a",service="payments"}', values: 1x39 stale}
      - *ready
      - *up
    alert_rule_test:
      - {eval_time: 9m, alertname: CutwatchIncident}
      - {eval_time: 9m, alertname: CutwatchServiceCut}
      - {eval_time: 10m, alertname: CutwatchIncident, exp_alerts: *duct}
      - {eval_time: 11m, alertname: CutwatchServiceCut, exp_alerts: *payments}

  - name: redundancy that claimed work takes away gives no alert
    interval: 15s
    input_series:
      - {series: 'cutwatch_service_disjoint_paths{job="cutwatch",instance="a",service="payments",kind="link"}', values: 2x3 1x39}
      - {series: 'cutwatch_unclaimed_failures{job="cutwatch",instance="a"}', values: 0x43}
      - {series: 'cutwatch_claims{job="cutwatch",instance="a",state="active"}', values: 1x43}
    alert_rule_test:
      - {eval_time: 10m, alertname: CutwatchServiceOnOnePath}

  - name: doubts, drift and claims in trouble
    interval: 15s
    input_series:
      - {series: 'cutwatch_doubts{job="cutwatch",instance="a",why="expired"}', values: 17x39}
      - {series: 'cutwatch_doubts{job="cutwatch",instance="a",why="claimed"}', values: 2x39}
      - {series: 'cutwatch_drifted_links{job="cutwatch",instance="a"}', values: 2x39}
      - {series: 'cutwatch_claim_overdue{job="cutwatch",instance="a",claim="c1",owner="ops"}', values: 1x39}
      - {series: 'cutwatch_claim_at_risk{job="cutwatch",instance="a",claim="c2"}', values: 1x39}
    alert_rule_test:
      - {eval_time: 4m, alertname: CutwatchInDoubt}
      - eval_time: 5m
        alertname: CutwatchInDoubt
        exp_alerts:
          - exp_labels: {job: cutwatch, why: expired, severity: warning}
            exp_annotations:
              summary: >-
                17 links or nodes are in doubt (expired), so work that relies on them is not called
                safe. Get their poller running again, or run `cutwatch confirm` if it is retired.
      - eval_time: 5m
        alertname: CutwatchCablingDrifted
        exp_alerts:
          - exp_labels: {job: cutwatch, severity: warning}
            exp_annotations:
              summary: >-
                A port has another neighbour than the topology says. `cutwatch status` names it.
                Move the cable back, or run `cutwatch discover` again.
      - eval_time: 1m
        alertname: CutwatchClaimOverdue
        exp_alerts:
          - exp_labels: {job: cutwatch, claim: c1, owner: ops, severity: warning}
            exp_annotations:
              summary: >-
                The claim c1 is past its time, and still holds up other work. Ask its owner, ops,
                then run `cutwatch release`.
      - eval_time: 1m
        alertname: CutwatchClaimAtRisk
        exp_alerts:
          - exp_labels: {job: cutwatch, claim: c2, severity: warning}
            exp_annotations:
              summary: >-
                The work under the claim c2 would now do harm. Tell its owner. `cutwatch status` says why.

  - name: several silent nodes page, and so does a service's end, but one other node does not
    interval: 15s
    input_series:
      - {series: 'cutwatch_silent_nodes{job="cutwatch",instance="a"}', values: 1x7 3x7}
      - {series: 'cutwatch_service_silent{job="cutwatch",instance="a",service="tills"}', values: 1x7}
    alert_rule_test:
      - {eval_time: 1m, alertname: CutwatchNodesSilent}
      - eval_time: 1m
        alertname: CutwatchServiceSilent
        exp_alerts:
          - exp_labels: {job: cutwatch, service: tills, severity: critical}
            exp_annotations:
              summary: >-
                An end of the service tills has stopped answering, though nothing that is reported
                cuts it off. Run `cutwatch status`, and check its routes.
      - eval_time: 2m30s
        alertname: CutwatchNodesSilent
        exp_alerts:
          - exp_labels: {job: cutwatch, severity: critical}
            exp_annotations:
              summary: >-
                3 nodes have stopped answering, though nothing that is reported cuts them off.
                Run `cutwatch status` to see which, and check their routes.

  - name: routing that stays down is a warning, and so are two granters
    interval: 15s
    input_series:
      - {series: 'cutwatch_link_routing_down{job="cutwatch",instance="a",link="c1-d1"}', values: 1x99}
      - {series: 'cutwatch_node_no_transit{job="cutwatch",instance="a",node="core1"}', values: 1x99}
      - {series: 'cutwatch_other_granters{job="cutwatch",instance="a"}', values: 1x99}
    alert_rule_test:
      - {eval_time: 4m, alertname: CutwatchRoutingDown}
      - eval_time: 16m
        alertname: CutwatchRoutingDown
        exp_alerts:
          - exp_labels: {job: cutwatch, link: c1-d1, severity: warning}
            exp_annotations:
              summary: >-
                The link c1-d1 is up, but its routing is down, so it is no spare path.
                Check the adjacency at both ends.
      - eval_time: 16m
        alertname: CutwatchNoTransit
        exp_alerts:
          - exp_labels: {job: cutwatch, node: core1, severity: warning}
            exp_annotations:
              summary: >-
                core1 is up, but carries no traffic for others. Check its routing daemon, and
                whether it is still overloaded.
      - eval_time: 1m
        alertname: CutwatchTwoGranters
        exp_alerts:
          - exp_labels: {job: cutwatch, instance: a, severity: warning}
            exp_annotations:
              summary: >-
                cutwatch at a sees another daemon that grants claims, so neither grants any.
                Set claims.grant = false on all but one.

  - name: a link that one failure would overload
    interval: 1m
    input_series:
      - {series: 'cutwatch_link_worst_load_ratio{job="cutwatch",instance="a",link="c1-d1",from="c1"}', values: 1.2x20}
      - {series: 'cutwatch_link_worst_load_ratio{job="cutwatch",instance="a",link="c1-d1",from="d1"}', values: 0.8x20}
      - {series: 'cutwatch_load_limit_ratio{job="cutwatch",instance="a"}', values: 0.9x20}
    alert_rule_test:
      - {eval_time: 14m, alertname: CutwatchOneFailureFromOverload}
      - eval_time: 16m
        alertname: CutwatchOneFailureFromOverload
        exp_alerts:
          - exp_labels: {job: cutwatch, link: c1-d1, from: c1, severity: warning}
            exp_annotations:
              summary: >-
                One failure could fill the link c1-d1, out of c1, to 120% of its speed.
                `cutwatch load --live` says which.
