# AirLedger in production, behind a proxy that speaks HTTPS. docs/operations.md explains it.
# tests/faults starts these commands with these variables.
name: airledger

x-airledger: &airledger
  build: .
  init: true
  restart: unless-stopped
  environment:
    AIRLEDGER_PRODUCTION: "1"
    AIRLEDGER_HOME: /data
    AIRLEDGER_SECRET_KEY: ${AIRLEDGER_SECRET_KEY:?make one with openssl rand -hex 32}
    AIRLEDGER_URL: ${AIRLEDGER_URL:?such as https://air.example.com}
    # The port is published to this machine alone, so whoever reaches it is the proxy.
    AIRLEDGER_PROXY: "*"
    AIRLEDGER_PROXY_COUNT: ${AIRLEDGER_PROXY_COUNT:-1}
    DATABASE_URL: postgres://airledger:${POSTGRES_PASSWORD:?make one with openssl rand -hex 32}@database:5432/airledger
    REDIS_URL: redis://redis:6379/0
    EMAIL_URL: ${EMAIL_URL:-}
    EMAIL_FROM: ${EMAIL_FROM:-}
  volumes:
    - data:/data
  depends_on:
    database:
      condition: service_healthy
    redis:
      condition: service_healthy

services:
  web:
    <<: *airledger
    command: [airledger, web, --host, 0.0.0.0, --port, "8000"]
    ports:
      - "127.0.0.1:8000:8000"
    healthcheck:
      test: [CMD, python, -c, "from urllib.request import urlopen; urlopen('http://127.0.0.1:8000/healthz', timeout=5)"]
      interval: 15s
      timeout: 10s
      start_period: 2m

  # A worker or beat that cannot go on exits and is restarted. /readyz tells whether they keep up.
  worker:
    <<: *airledger
    command: [airledger, worker]
    stop_grace_period: 2m
    deploy:
      replicas: 2

  beat:
    <<: *airledger
    command: [airledger, beat]

  database:
    image: postgres:15
    restart: unless-stopped
    # So that the locks of a machine that has vanished end within a minute.
    command: [postgres, -c, tcp_keepalives_idle=30, -c, tcp_keepalives_interval=10, -c, tcp_keepalives_count=3]
    environment:
      POSTGRES_USER: airledger
      POSTGRES_DB: airledger
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?make one with openssl rand -hex 32}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, airledger]
      interval: 5s
      retries: 24

  # It only wakes the workers, so it keeps nothing.
  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, "", --appendonly, "no"]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s
      retries: 12

volumes:
  data:
  database:
