# Run deploy/setup first. docs/operations.md is the manual.
name: homereach

x-running: &running
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  logging: { driver: local }

x-health: &health
  interval: 10s
  timeout: 5s
  retries: 6
  start_period: 60s

x-settings: &settings
  HOMEREACH_DATABASE_URL: postgresql://homereach:${DATABASE_PASSWORD:?run deploy/setup}@${HUB:-postgres}:5432/homereach
  HOMEREACH_REDIS_URL: redis://:${REDIS_PASSWORD:?run deploy/setup}@${HUB:-redis}:6379/0
  HOMEREACH_MQTT_HOST: ${HUB:-mosquitto}
  HOMEREACH_MQTT_PORT: "1883"
  HOMEREACH_MQTT_PASSWORD: ${MQTT_PASSWORD:?run deploy/setup}
  HOMEREACH_ARCHIVE_URL: ${HOMEREACH_ARCHIVE_URL:-/archive}
  HOMEREACH_MODELS_DIR: /models
  HOMEREACH_PUBLIC_URL: https://${DOMAIN:?run deploy/setup}
  HOMEREACH_DASHBOARD_URL: https://${DOMAIN:?run deploy/setup}
  HOMEREACH_API_HOST: 0.0.0.0
  HOMEREACH_API_PORT: "8000"
  HOMEREACH_METRICS_PORT: "9100"
  HOMEREACH_LOG_FORMAT: json

x-homereach: &homereach
  <<: *running
  image: homereach:local
  pull_policy: never
  build: { context: ., dockerfile: deploy/Dockerfile }
  init: true
  cap_drop: [ALL]

x-service: &service
  <<: *homereach
  env_file: [.env]
  environment: *settings
  volumes: ["archive:/archive", "./private/models:/models:ro"]
  depends_on:
    migrate: { condition: service_completed_successfully }
    redis: { condition: service_healthy }
  healthcheck:
    <<: *health
    test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:9100')"]

services:
  ingest: { <<: *service, command: [python, -m, homereach_ingest] }
  analytics: { <<: *service, command: [python, -m, homereach_analytics] }
  coach: { <<: *service, command: [python, -m, homereach_analytics.coach] }
  scoring: { <<: *service, command: [python, -m, homereach_scoring] }

  api:
    <<: *service
    command: [python, -m, homereach_api]
    healthcheck:
      <<: *health
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/api/v1/health')"]

  # It is given no secret.
  dashboard:
    <<: *homereach
    command: [python, -m, homereach_dashboard]
    environment:
      HOMEREACH_API_URL: http://api:8000
      HOMEREACH_DASHBOARD_HOST: 0.0.0.0
      HOMEREACH_DASHBOARD_PORT: "8501"
      HOMEREACH_LOG_FORMAT: json
    healthcheck:
      <<: *health
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8501/_stcore/health')"]

  migrate:
    <<: *homereach
    restart: "no"
    command: [homereach, migrate]
    environment: *settings
    depends_on:
      postgres: { condition: service_healthy }
      mosquitto: { condition: service_healthy }

  # docker compose run --rm homereach COMMAND
  homereach:
    <<: *homereach
    restart: "no"
    profiles: [commands]
    entrypoint: [homereach]
    command: [--help]
    env_file: [.env]
    environment:
      <<: *settings
      HOMEREACH_MQTT_ACCOUNTS: /mosquitto/data/accounts.json
    volumes: ["archive:/archive", "mosquitto:/mosquitto/data", "./private/backup:/backup"]
    depends_on:
      postgres: { condition: service_healthy }

  proxy:
    <<: *running
    image: caddy:2.10.2-alpine
    command: [caddy, run, --config, /etc/caddy/Caddyfile, --adapter, caddyfile]
    environment:
      DOMAIN: ${DOMAIN:?run deploy/setup}
      WEB_TLS: ${WEB_TLS:?run deploy/setup}
    ports: ["443:8443"]
    volumes: ["./deploy/Caddyfile:/etc/caddy/Caddyfile:ro", "./private/tls:/tls:ro", "proxy:/data"]
    healthcheck: { <<: *health, test: [CMD, nc, -z, 127.0.0.1, "8443"] }

  mosquitto:
    <<: *running
    image: eclipse-mosquitto:2.0.22
    user: "1883:1883"
    command: [sh, /mosquitto/config/start]
    environment:
      MQTT_PASSWORD: ${MQTT_PASSWORD:?run deploy/setup}
    ports: ["8883:8883"]
    ulimits: { nofile: 65536 }
    volumes: ["./deploy/mosquitto:/mosquitto/config:ro", "./private/tls:/tls:ro", "mosquitto:/mosquitto/data"]
    healthcheck:
      <<: *health
      test: [CMD-SHELL, 'mosquitto_ctrl -h 127.0.0.1 -p 1883 -u homereach -P "$$MQTT_PASSWORD" dynsec listGroups']

  # It saves nothing: all that it holds can be made again from the database.
  redis:
    <<: *running
    image: redis:7.2.11-alpine
    command: [redis-server, --port, "6379", --save, "", --requirepass, "${REDIS_PASSWORD:?run deploy/setup}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?run deploy/setup}
    healthcheck: { <<: *health, test: [CMD-SHELL, "redis-cli -p 6379 ping | grep PONG"] }

  postgres:
    <<: *running
    image: postgres:15.14-bookworm
    # By default, an error would be logged with the values of its row, and compiling a batch's
    # query could take several times as long as running it.
    command: [postgres, -p, "5432", -c, max_connections=300, -c, max_wal_size=4GB, -c, jit=off, -c, log_error_verbosity=terse, -c, log_min_error_statement=panic]
    environment:
      POSTGRES_USER: homereach
      # Comparing bytes is faster, and no upgrade of the C library can change an index's order.
      POSTGRES_INITDB_ARGS: --lc-collate=C
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD:?run deploy/setup}
    shm_size: 256mb
    stop_grace_period: 1m
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck: { <<: *health, test: [CMD, pg_isready, -h, 127.0.0.1, -p, "5432", -U, homereach] }

  prometheus:
    <<: *running
    image: prom/prometheus:v3.5.0
    profiles: [monitoring]
    volumes: ["./deploy/prometheus:/etc/prometheus:ro", "prometheus:/prometheus"]
    healthcheck: { <<: *health, test: [CMD, wget, -q, --spider, "http://127.0.0.1:9090/-/healthy"] }

volumes: { archive: {}, mosquitto: {}, postgres: {}, prometheus: {}, proxy: {} }
