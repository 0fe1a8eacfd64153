# Build from the project's root:  docker build -f docker/Dockerfile -t telegl .
ARG BASE=node:24-slim

FROM ${BASE} AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build \
    && npm prune --omit=dev --ignore-scripts --no-audit --no-fund \
    && rm -r dist/bench dist/scripts dist/pages

FROM ${BASE}
# glibc would give each of sharp's threads an arena of its own, and return little of them.
ENV NODE_ENV=production MALLOC_ARENA_MAX=2 TELEGL_HOST=0.0.0.0 TELEGL_PORT=8080
WORKDIR /app
COPY --from=build /app/package.json /app/LICENSE ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
# A volume mounted on /data takes this owner.
RUN ln -s /app/dist/server/cli/main.js /usr/local/bin/telegl && install -d -o 1000 -g 1000 /data
USER 1000:1000
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=10s \
    CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.TELEGL_PORT}/healthz`).then(({ ok }) => process.exit(ok ? 0 : 1), () => process.exit(1))"]
ENTRYPOINT ["node", "/app/dist/server/cli/main.js"]
CMD ["serve"]
