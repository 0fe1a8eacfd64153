# docker compose -f docker/compose.yaml up
# Without TELEGL_SECRET, the server makes a secret and prints a link with a token.
name: telegl

services:
  telegl:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    image: telegl
    ports:
      - "8080:8080"
    environment:
      TELEGL_SECRET: ${TELEGL_SECRET:-}
      TELEGL_STORE: /data
    volumes:
      - sessions:/data
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    mem_limit: 4g
    # A stop waits up to --max-call-time (10 s) for a running call, and then saves the sessions.
    stop_grace_period: 60s
    # The first process of a container would ignore a SIGTERM that comes while it is still loading.
    init: true
    restart: unless-stopped

volumes:
  sessions:
