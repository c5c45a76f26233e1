# One notification for one outage. Replace the receiver `operators` with your own.

route:
  receiver: operators
  group_by: [alertname]
  # Other exporters' alerts wait, to give cutwatch time to claim their nodes.
  group_wait: 1m
  group_interval: 1m
  repeat_interval: 4h
  routes:
    # Alerts that tell cutwatch what is down. All of a node's go in one message, so that it stays
    # down until the last is resolved. They are repeated, in case cutwatch lost its state.
    - matchers: ['feeds="cutwatch"']
      receiver: cutwatch
      group_by: [node]
      group_wait: 0s
      group_interval: 5s
      repeat_interval: 10m

    - matchers: ['alertname="CutwatchNodeLost"']
      receiver: nobody

    # The rule has already waited for the cause to settle.
    - matchers: ['alertname="CutwatchIncident"']
      group_by: [alertname, cause]
      group_wait: 10s

inhibit_rules:
  # A muted alert sends no resolve, so those that feed cutwatch are never muted.
  - source_matchers: ['alertname="CutwatchNodeLost"']
    target_matchers: ['alertname!~"Cutwatch.*"', 'feeds!="cutwatch"']
    equal: [node]

receivers:
  - name: operators
    webhook_configs:
      - url: http://127.0.0.1:5001/
        send_resolved: true

  # One entry for each replica. The file holds the same token as cutwatch's http.token_file.
  - name: cutwatch
    webhook_configs:
      - url: http://127.0.0.1:9743/api/v1/sources/alertmanager
        send_resolved: true
        http_config:
          authorization:
            credentials_file: cutwatch.token

  - name: nobody
