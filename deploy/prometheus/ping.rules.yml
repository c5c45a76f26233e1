# Optional: alerts from the `ping` job. There are two, because a muted alert never sends its
# resolve: one alert cannot both be muted for people and keep cutwatch informed.

groups:
  - name: ping
    rules:
      # For people. Alertmanager mutes it while an incident covers the node.
      - alert: HostDown
        expr: probe_success{job="ping"} == 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: >-
            {{ $labels.instance }} does not answer pings, and no cutwatch incident covers it.
            Check the host, and that the topology has it under this name.

      # For cutwatch. Its label routes it there, and keeps it from being muted.
      - alert: PingFailed
        expr: probe_success{job="ping"} == 0
        for: 15s
        labels:
          feeds: cutwatch
        annotations:
          summary: >-
            {{ $labels.instance }} does not answer pings. This alert informs cutwatch:
            do not silence it.
