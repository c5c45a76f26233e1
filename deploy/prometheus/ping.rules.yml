# Optional: alerts from the `ping` job. People and cutwatch have their own, because a muted alert
# never sends its resolve: one alert cannot both be muted for people and keep cutwatch informed.

groups:
  - name: ping
    rules:
      # For people. Alertmanager mutes it while an incident covers the node.
      # The second half keeps it firing while blackbox_exporter is away, and nothing is known.
      - alert: HostDown
        expr: |
          probe_success{job="ping"} == 0
          or (up{job="ping"} == 0 and on (instance) ALERTS{alertname="HostDown", alertstate="firing"})
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: >-
            {{ $labels.instance }} does not answer pings, and no cutwatch incident covers it.
            Check the host, and that the topology has it under this name.

      - alert: PingerDown
        expr: max by (job) (up{job="ping"}) == 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: >-
            blackbox_exporter does not answer, so cutwatch is unsure of the hosts that it pinged.
            Start it again.

      # For cutwatch. The label routes these two there, and keeps them from being muted.
      # Every alert resolves when Prometheus stops, so a resolve is no proof that a host is back.
      # The annotations tell cutwatch to wait for PingAnswered instead.
      - alert: PingFailed
        expr: |
          probe_success{job="ping"} == 0
          or (up{job="ping"} == 0 and on (instance) ALERTS{alertname="PingFailed", alertstate="firing"})
        for: 15s
        labels:
          feeds: cutwatch
        annotations:
          cutwatch_cleared_by: PingAnswered
          summary: >-
            {{ $labels.instance }} does not answer pings. This alert informs cutwatch:
            do not silence it.

      # It fires for every host that is well. If it ends with no PingFailed, the host is unknown.
      - alert: PingAnswered
        expr: probe_success{job="ping"} == 1
        labels:
          feeds: cutwatch
        annotations:
          cutwatch_clears: PingFailed
          summary: >-
            {{ $labels.instance }} answers pings. This alert informs cutwatch: do not silence it.
