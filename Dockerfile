FROM node:22-slim AS build
WORKDIR /source
COPY . .
RUN npm ci --ignore-scripts --no-audit --no-fund && npm run build && npm prune --omit=dev --ignore-scripts

FROM node:22-slim
COPY --from=build /source/package.json /opt/busbar/
COPY --from=build /source/node_modules /opt/busbar/node_modules
COPY --from=build /source/dist /opt/busbar/dist
COPY --from=build /source/deploy /opt/busbar/deploy
COPY --from=build /source/proto /opt/busbar/proto
COPY --from=build /source/plugins /opt/busbar/plugins
RUN ln -s /opt/busbar/dist/kernel/cli/main.js /usr/local/bin/kernel && install -d -o node -g node /project /project/.kernel
USER node
WORKDIR /project
VOLUME /project/.kernel
ENV KERNEL_HTTP=0.0.0.0:7420
EXPOSE 7420
HEALTHCHECK --interval=5s --timeout=3s --start-period=60s \
  CMD ["node", "-e", "fetch('http://127.0.0.1:7420/health/ready').then((r) => process.exit(r.ok ? 0 : 1), () => process.exit(1))"]
CMD ["kernel", "start"]
