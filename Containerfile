# docker build --file Containerfile --tag cutwatch .
FROM python:3.13-bookworm AS build
COPY pyproject.toml setup.py README.md LICENSE /source/
COPY core /source/core
COPY daemon /source/daemon
RUN python -m venv /opt/cutwatch && /opt/cutwatch/bin/pip install --no-cache-dir /source

FROM python:3.13-slim-bookworm
COPY --from=build /opt/cutwatch /opt/cutwatch
RUN useradd --uid 9743 --create-home --home-dir /var/lib/cutwatch cutwatch
ENV PATH=/opt/cutwatch/bin:$PATH \
    STATE_DIRECTORY=/var/lib/cutwatch \
    CUTWATCH_HTTP__LISTEN=0.0.0.0:9743
USER 9743
VOLUME /var/lib/cutwatch
EXPOSE 9743
# Alive, and not "ready": a restart would not bring back a broker that is down.
HEALTHCHECK --interval=15s --timeout=5s --start-period=5m \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 9743); c.request('GET', '/healthz'); exit(c.getresponse().status != 200)"]
ENTRYPOINT ["cutwatch"]
CMD ["run", "--config", "/etc/cutwatch/config.toml"]
