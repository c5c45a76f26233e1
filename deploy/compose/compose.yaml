# cutwatch, Mosquitto and Prometheus, on the example topology. All three share the host's network,
# and listen on its loopback alone.
name: cutwatch

services:
  cutwatch:
    build:
      context: ../..
      dockerfile: Containerfile
    network_mode: host
    restart: unless-stopped
    read_only: true
    cap_drop: [ALL]
    environment:
      CUTWATCH_HTTP__LISTEN: 127.0.0.1:9743
      CREDENTIALS_DIRECTORY: /run/secrets
    secrets: [http-token, mqtt-password]
    volumes:
      - ./config.toml:/etc/cutwatch/config.toml:ro
      - ../topology.example.toml:/etc/cutwatch/topology.toml:ro
      - state:/var/lib/cutwatch
    tmpfs: [/tmp]
    depends_on: [mosquitto]

  mosquitto:
    image: eclipse-mosquitto:2
    network_mode: host
    restart: unless-stopped
    working_dir: /mosquitto/data
    secrets: [mqtt-password, publisher-password]
    volumes:
      - ../mosquitto:/shipped:ro
      - broker:/mosquitto/data
    command:
      - sh
      - -ec
      - |
        install -d /etc/mosquitto
        install -m 600 /shipped/cutwatch.acl /etc/mosquitto/
        passwords=/etc/mosquitto/cutwatch.passwords
        install -m 600 /dev/null $$passwords
        echo "cutwatch:$$(cat /run/secrets/mqtt-password)" >> $$passwords
        echo "publisher:$$(cat /run/secrets/publisher-password)" >> $$passwords
        mosquitto_passwd -U $$passwords
        chown -R mosquitto:mosquitto /etc/mosquitto
        exec mosquitto -c /shipped/cutwatch.conf

  prometheus:
    image: prom/prometheus:v3.5.0
    network_mode: host
    restart: unless-stopped
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --web.listen-address=127.0.0.1:9090
    volumes:
      - ../prometheus:/etc/prometheus:ro
      - metrics:/prometheus

secrets:
  http-token:
    file: secrets/http-token
  mqtt-password:
    file: secrets/mqtt-password
  publisher-password:
    file: secrets/publisher-password

volumes:
  state:
  broker:
  metrics:
