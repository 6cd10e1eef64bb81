# Foyer as separate processes. Put the three secrets, and any other setting, in .env: see docs/deployment.md.
name: foyer

x-foyer: &foyer
  build: .
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  volumes: ["data:/data"]
  env_file:
    - { path: .env, required: false }
  environment:
    HOST: 0.0.0.0
    PORT: "4000"
    FOYER_DATA_DIR: /data
    FOYER_SECRET: ${FOYER_SECRET:?set it in .env to the output of openssl rand -hex 32}
    FOYER_PUBLIC_URL: ${FOYER_PUBLIC_URL:-http://localhost:4000}
    DATABASE_URL: postgresql://foyer:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/foyer
    REDIS_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379
    # Each process has two pools of this size, and all of them must fit in max_connections below.
    FOYER_DATABASE_POOL: ${FOYER_DATABASE_POOL:-8}

x-replica: &replica
  <<: *foyer
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    migrate: { condition: service_completed_successfully }
  healthcheck:
    test:
      - CMD
      - node
      - -e
      - "fetch('http://127.0.0.1:' + process.env.PORT + '/readyz').then((reply) => process.exit(reply.ok ? 0 : 1))"
    interval: 10s
    timeout: 5s
    start_period: 60s

services:
  postgres:
    image: postgres:18
    # A failed statement is not logged, because its text can hold a guest's data.
    command:
      [postgres, -c, max_connections=300, -c, jit=off, -c, log_min_messages=log, -c, log_min_error_statement=panic]
    environment:
      POSTGRES_USER: foyer
      POSTGRES_DB: foyer
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
      POSTGRES_INITDB_ARGS: --encoding=UTF8 --locale=C --locale-provider=builtin --builtin-locale=C.UTF-8
    volumes: ["postgres:/var/lib/postgresql"]
    shm_size: 256mb
    restart: unless-stopped
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, foyer]
      interval: 5s
      start_period: 60s

  redis:
    image: redis:7
    command:
      [
        redis-server,
        --requirepass,
        "${REDIS_PASSWORD:?set it in .env}",
        --appendonly,
        "yes",
        --maxmemory-policy,
        noeviction,
      ]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    volumes: ["redis:/data"]
    restart: unless-stopped
    healthcheck:
      test: [CMD, redis-cli, -e, ping]
      interval: 5s

  migrate:
    <<: *foyer
    command: [migrate]
    healthcheck: { disable: true }
    depends_on:
      postgres: { condition: service_healthy }
      redis: { condition: service_healthy }

  identity: { <<: *replica, command: [subgraph, identity] }
  catalog: { <<: *replica, command: [subgraph, catalog] }
  stays: { <<: *replica, command: [subgraph, stays] }
  events: { <<: *replica, command: [subgraph, events] }
  appointments: { <<: *replica, command: [subgraph, appointments] }
  commerce: { <<: *replica, command: [subgraph, commerce] }
  social: { <<: *replica, command: [subgraph, social] }
  integrations: { <<: *replica, command: [subgraph, integrations] }

  worker: { <<: *replica, command: [worker] }

  # It finds each subgraph at http://NAME:4000/graphql, and starts whether or not they are up.
  gateway:
    <<: *replica
    command: [gateway]
    ports: ["${FOYER_BIND:-127.0.0.1:4000}:4000"]

volumes:
  data:
  postgres:
  redis:
