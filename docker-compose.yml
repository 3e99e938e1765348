# cp .env.example .env, fill it in, then: docker compose up --detach --build
# More ratings at once: docker compose up --detach --scale worker=3

x-app: &app
  image: bankquality
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  volumes: ["home:/data", "./certificates:/certificates:ro"]
  logging: &logging
    driver: local
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_started}
  environment:
    BANKQUALITY_PRODUCTION: "1"
    SECRET_KEY: ${SECRET_KEY:?set it in .env}
    ALLOWED_HOSTS: ${ALLOWED_HOSTS:?set it in .env}
    DATABASE_URL: postgres://bankquality@postgres/bankquality
    DATABASE_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    REDIS_URL: redis://redis:6379/0
    REDIS_PASSWORD: ${REDIS_PASSWORD:?set it in .env}
    EMAIL_URL: ${EMAIL_URL:-}
    EMAIL_PASSWORD: ${EMAIL_PASSWORD:-}
    EMAIL_FROM: ${EMAIL_FROM:-}
    EMAIL_REPLY_TO: ${EMAIL_REPLY_TO:-}
    EMAIL_PER_MINUTE: ${EMAIL_PER_MINUTE:-}
    BANKQUALITY_CA_FILE: ${BANKQUALITY_CA_FILE:-}
    BANKQUALITY_URL: ${BANKQUALITY_URL:-}
    BANKQUALITY_LANGUAGE: ${BANKQUALITY_LANGUAGE:-}
    BANKQUALITY_TIME_ZONE: ${BANKQUALITY_TIME_ZONE:-}
    BANKQUALITY_RECALCULATE_AFTER_DAYS: ${BANKQUALITY_RECALCULATE_AFTER_DAYS:-}
    BANKQUALITY_PROXIES: ${BANKQUALITY_PROXIES:-}
    BANKQUALITY_API_RATE: ${BANKQUALITY_API_RATE:-}
    BANKQUALITY_LOG_LEVEL: ${BANKQUALITY_LOG_LEVEL:-}
    BANKQUALITY_TICK_SECONDS: ${BANKQUALITY_TICK_SECONDS:-}
    BANKQUALITY_SILENCE_SECONDS: ${BANKQUALITY_SILENCE_SECONDS:-}
    BANKQUALITY_JOB_SECONDS: ${BANKQUALITY_JOB_SECONDS:-}
    WEB_CONCURRENCY: ${WEB_CONCURRENCY:-4}
    OPENBLAS_NUM_THREADS: "1"

x-probe: &probe
  interval: 60s
  timeout: 30s
  retries: 3
  start_period: 60s

services:
  migrate:
    <<: *app
    build: .  # the one image that every service of ours runs
    command: [bankquality, migrate, --no-input]
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}

  web:
    <<: *app
    command: [gunicorn, bankquality.wsgi, "--bind=0.0.0.0:8000", --preload, --threads=4, --timeout=120]
    # Only the TLS proxy may reach this port: its X-Forwarded headers are believed.
    ports: ["${WEB_ADDRESS:-127.0.0.1:8000}:8000"]
    healthcheck:
      <<: *probe
      interval: 10s
      test: [CMD, python, -c, "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8000/healthz')"]

  # Computes ratings, one at a time in each container.
  worker:
    <<: *app
    command: [celery, --app=bankquality, worker, --queues=long, --concurrency=1, --without-gossip, --without-mingle, --without-heartbeat]
    stop_grace_period: 60s
    healthcheck:
      <<: *probe
      test: [CMD, bankquality, status, --service=long]

  # Takes the analyses of over a minute, so that the other ratings do not wait for them.
  slow-worker:
    <<: *app
    command: [celery, --app=bankquality, worker, --queues=slow, --concurrency=1, --without-gossip, --without-mingle, --without-heartbeat]
    stop_grace_period: 60s
    healthcheck:
      <<: *probe
      test: [CMD, bankquality, status, --service=slow]

  # Checks uploads and sends mail, which therefore never wait for a rating.
  quick-worker:
    <<: *app
    command: [celery, --app=bankquality, worker, --queues=quick, --concurrency=2, --without-gossip, --without-mingle, --without-heartbeat]
    stop_grace_period: 60s
    healthcheck:
      <<: *probe
      test: [CMD, bankquality, status, --service=quick]

  beat:
    <<: *app
    command: [celery, --app=bankquality, beat]
    healthcheck:
      <<: *probe
      test: [CMD, bankquality, status, --service=beat]

  postgres:
    image: postgres:15-bookworm
    restart: unless-stopped
    logging: *logging
    shm_size: 256mb
    # Within a minute, release the locks of a worker whose machine has vanished.
    command: [postgres, -c, tcp_keepalives_idle=30, -c, tcp_keepalives_interval=10, -c, tcp_keepalives_count=3]
    environment:
      POSTGRES_USER: bankquality
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      <<: *probe
      interval: 5s
      test: [CMD, pg_isready, --host=127.0.0.1, --username=bankquality]

  # Keeps nothing on disk: whatever it loses is sent again from the database.
  redis:
    image: redis:7-bookworm
    restart: unless-stopped
    logging: *logging
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?set it in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    healthcheck:
      <<: *probe
      interval: 10s
      test: [CMD, redis-cli, -e, ping]

volumes:
  home:
  postgres:
