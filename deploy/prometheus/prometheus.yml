# Prometheus 2.42 or later. Use this file as it is, or merge its parts into your own.

global:
  scrape_interval: 15s
  scrape_timeout: 10s
  evaluation_interval: 15s

rule_files:
  - cutwatch.rules.yml
  - ping.rules.yml

alerting:
  alertmanagers:
    - static_configs:
        - targets: ["127.0.0.1:9093"]
  alert_relabel_configs:
    # Alertmanager mutes an alert whose `node` is the name of a lost node. Give that label to other
    # exporters' alerts: the host in `instance`, without scheme, port or path. If your topology
    # calls a host something else, set `node` on its target, and this leaves it alone.
    - source_labels: [node, instance]
      regex: ';(?:[a-z]+://)?(?:\[([^\]]+)\]|([^:/]+))(?::\d+)?(?:/.*)?'
      replacement: $1$2
      target_label: node

scrape_configs:
  # List every replica. The rules expect this job name.
  - job_name: cutwatch
    static_configs:
      - targets: ["127.0.0.1:9743"]

  # Optional: a pinger, through blackbox_exporter. It does nothing until you list hosts in a file
  # such as ping/hosts.yml:  - targets: [core1, dist1]
  - job_name: ping
    metrics_path: /probe
    params:
      module: [icmp]
    file_sd_configs:
      - files: ["ping/*.yml"]
    relabel_configs:
      - source_labels: [__address__]
        target_label: instance
      - source_labels: [__address__]
        target_label: __param_target
      - target_label: __address__
        replacement: 127.0.0.1:9115
