# docker compose -f docker/compose.cluster.yaml up
# Three servers behind HAProxy, sharing one Redis. `--profile more` adds a fourth.
name: telegl-cluster

x-server: &server
  build:
    context: ..
    dockerfile: docker/Dockerfile
  environment:
    TELEGL_STORE: redis://redis:6379
    TELEGL_SECRET: ${TELEGL_SECRET:-}
  depends_on:
    redis:
      condition: service_healthy
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  mem_limit: 2g
  # A stop waits up to --max-call-time (10 s) for a running call, and then saves the sessions.
  stop_grace_period: 60s
  # The first process of a container would ignore a SIGTERM that comes while it is still loading.
  init: true
  restart: unless-stopped

services:
  haproxy:
    image: haproxy:lts-alpine
    ports:
      - "8080:8080"
    environment:
      TELEGL_LISTEN: ":8080"
      TELEGL_SERVER_1: one:8080
      TELEGL_SERVER_2: two:8080
      TELEGL_SERVER_3: three:8080
      TELEGL_SERVER_4: four:8080
    volumes:
      - ./haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro
    restart: unless-stopped

  redis:
    image: redis:7-alpine
    volumes:
      - redis:/data
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 2s
    restart: unless-stopped

  one: *server
  two: *server
  three: *server
  four:
    <<: *server
    profiles: [more]

volumes:
  redis:
