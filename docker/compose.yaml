# Copy env.example to .env, fill it in, and run `docker compose up -d --build` in this folder.
name: faultspan

x-faultspan: &faultspan
  image: faultspan
  pull_policy: never
  # Any other FAULTSPAN_ variable in .env reaches every process.
  env_file: .env
  environment:
    FAULTSPAN_BASE_URL: ${FAULTSPAN_BASE_URL:?set it in docker/.env}
    FAULTSPAN_SECRET_KEY: ${FAULTSPAN_SECRET_KEY:?set it in docker/.env}
    FAULTSPAN_DATABASE_URL: postgres://faultspan:${POSTGRES_PASSWORD:?set it in docker/.env}@postgres/faultspan
    FAULTSPAN_REDIS_URL: redis://redis:6379/0
    FAULTSPAN_FOLDER_ROOTS: /watched
    FAULTSPAN_LOG_FORMAT: json
  volumes:
    - data:/data
  read_only: true
  tmpfs:
    - /tmp
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  init: true
  restart: unless-stopped
  logging: &logging
    driver: local
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

x-check: &check
  interval: 60s
  timeout: 30s
  start_period: 60s

services:
  migrate:
    <<: *faultspan
    # The one image that all of faultspan's services run.
    build:
      context: ..
      dockerfile: docker/Dockerfile
    pull_policy: build
    command: [migrate]
    restart: "no"
    healthcheck:
      disable: true
    depends_on:
      postgres:
        condition: service_healthy

  web:
    <<: *faultspan
    command: [web, --host, 0.0.0.0, --port, "8000"]
    ports:
      # For a proxy with TLS on this machine.
      - 127.0.0.1:8000:8000
    healthcheck:
      <<: *check
      interval: 15s
      test: [CMD, python, -m, faultspan.operations.probe, web, "8000"]

  worker:
    <<: *faultspan
    command: [worker, --queue, faults]
    deploy:
      replicas: 2
    healthcheck:
      <<: *check
      test: [CMD, python, -m, faultspan.operations.probe, faults]

  delivery-worker:
    <<: *faultspan
    command: [worker, --queue, deliveries]
    healthcheck:
      <<: *check
      test: [CMD, python, -m, faultspan.operations.probe, deliveries]

  bulk-worker:
    <<: *faultspan
    command: [worker, --queue, bulk]
    healthcheck:
      <<: *check
      test: [CMD, python, -m, faultspan.operations.probe, bulk]

  scheduler:
    <<: *faultspan
    command: [scheduler]
    volumes:
      - data:/data
      # For watched folders. rslave lets a share that the host mounts again be seen again.
      # - /mnt/records:/watched:ro,rslave
    healthcheck:
      <<: *check
      test: [CMD, python, -m, faultspan.operations.probe, scheduler]

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: faultspan
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in docker/.env}
    volumes:
      - postgres:/var/lib/postgresql/data
    shm_size: 256mb
    restart: unless-stopped
    logging: *logging
    healthcheck:
      # Over TCP, which the server does not open until its first-time set-up is done.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, faultspan]
      interval: 5s
      retries: 12

  redis:
    image: redis:7
    # It only wakes workers, so it keeps nothing.
    command: [redis-server, --save, "", --appendonly, "no"]
    restart: unless-stopped
    logging: *logging
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

volumes:
  data:
  postgres:
