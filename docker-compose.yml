# Smoltweb for an agency. It starts with nothing set; docs/server.md lists what a .env file can change.

x-service: &service
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: json-file
    options: {max-size: 10m, max-file: "5"}

x-smoltweb: &smoltweb
  <<: *service
  build: .
  init: true
  cap_drop: [ALL]
  networks: [stores, outside]
  volumes:
    - data:/data
    - secrets:/secrets:ro
  environment:
    DATABASE_URL: ${DATABASE_URL:-postgres://smoltweb@database/smoltweb}
    PGPASSFILE: /secrets/pgpass
    REDIS_URL: ${REDIS_URL:-redis://redis:6379/0}
    SMOLTWEB_URL: https://${SMOLTWEB_DOMAIN:-localhost}:${SMOLTWEB_HTTPS_PORT:-443}
    # Docker's own networks. The web server's port is not published, so no client reaches it directly.
    SMOLTWEB_PROXY: ${SMOLTWEB_PROXY:-10.0.0.0/8,172.16.0.0/12,192.168.0.0/16}
    # A name alone takes its value from .env, and is otherwise left unset.
    SMOLTWEB_SECRET_KEY:
    SMOLTWEB_EMAIL_URL:
    SMOLTWEB_EMAIL_FROM:
    SMOLTWEB_LOGIN_TRIES:
    SMOLTWEB_LOCKOUT_MINUTES:
    SMOLTWEB_API_RATE:
    SMOLTWEB_ANONYMOUS_RATE:
    SMOLTWEB_QUEUE:
    SMOLTWEB_JOB_MOST_WAITING:
    SMOLTWEB_JOB_SILENCE_SECONDS:
    SMOLTWEB_JOB_SWEEP_SECONDS:
    SMOLTWEB_JOB_TIME_LIMIT_SECONDS:
    WEB_CONCURRENCY:

services:
  password:
    build: .
    command: ["python", "/opt/make_password.py", "/secrets"]
    network_mode: none
    volumes:
      - secrets:/secrets

  database:
    <<: *service
    # Another major version cannot open this one's volume: move by backup and restore.
    image: postgres:15
    networks: [stores]
    shm_size: 256mb
    stop_grace_period: 1m
    environment:
      POSTGRES_USER: smoltweb
      POSTGRES_PASSWORD_FILE: /secrets/password
      POSTGRES_INITDB_ARGS: --data-checksums
    volumes:
      - database:/var/lib/postgresql/data
      - secrets:/secrets:ro
    depends_on:
      password: {condition: service_completed_successfully}
    healthcheck:
      # Over TCP, which stays closed while the first start makes the database.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--port", "5432", "--username", "smoltweb"]
      interval: 5s
      timeout: 5s
      start_period: 2m

  redis:
    <<: *service
    image: redis:7-alpine
    # It holds only the ids of waiting jobs, and any that it loses are sent again.
    command: ["redis-server", "--port", "6379", "--save", "", "--appendonly", "no"]
    networks: [stores]
    healthcheck:
      test: ["CMD", "redis-cli", "-p", "6379", "ping"]
      interval: 5s
      timeout: 5s

  web:
    <<: *smoltweb
    stop_grace_period: 45s
    # Not on Redis: entry goes on without it.
    depends_on:
      database: {condition: service_healthy}
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - >-
          from urllib.request import ProxyHandler, build_opener;
          build_opener(ProxyHandler({})).open('http://127.0.0.1:8000/healthz')
      interval: 10s
      timeout: 10s
      # It migrates before it answers.
      start_period: 15m

  worker:
    <<: *smoltweb
    command: ["smoltweb", "worker", "--concurrency", "${SMOLTWEB_WORKER_JOBS:-2}"]
    # A job that takes longer to finish is started again by the next worker.
    stop_grace_period: 1m
    depends_on:
      web: {condition: service_healthy}
      redis: {condition: service_healthy}
    healthcheck:
      test: ["CMD", "smoltweb", "worker", "--check"]
      interval: 1m
      timeout: 30s
      start_period: 2m

  proxy:
    <<: *service
    image: caddy:2-alpine
    command: ["caddy", "run", "--config", "/etc/caddy/Caddyfile", "--adapter", "caddyfile"]
    networks: [outside]
    ports:
      - "${SMOLTWEB_HTTP_PORT:-80}:${SMOLTWEB_HTTP_PORT:-80}"
      - "${SMOLTWEB_HTTPS_PORT:-443}:${SMOLTWEB_HTTPS_PORT:-443}"
    environment:
      SMOLTWEB_DOMAIN: ${SMOLTWEB_DOMAIN:-localhost}
      SMOLTWEB_CERTIFICATE: ${SMOLTWEB_CERTIFICATE:-automatic}
      SMOLTWEB_HTTP_PORT: ${SMOLTWEB_HTTP_PORT:-80}
      SMOLTWEB_HTTPS_PORT: ${SMOLTWEB_HTTPS_PORT:-443}
      XDG_DATA_HOME: /certificates
    volumes:
      - ./deploy/Caddyfile:/etc/caddy/Caddyfile:ro
      - certificates:/certificates
    depends_on:
      web: {condition: service_started}
    healthcheck:
      test: ["CMD", "wget", "-q", "-Y", "off", "-O", "-", "http://127.0.0.1:${SMOLTWEB_HTTP_PORT:-80}/proxy-health"]
      interval: 10s
      timeout: 5s

networks:
  outside:
  stores:
    internal: true

volumes:
  certificates:
  data:
  database:
  secrets:
