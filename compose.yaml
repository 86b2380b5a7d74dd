# Three NATS servers and two kernels. First make the secrets: npx kernel cluster secrets > .env

x-nats: &nats
  image: nats:2.14.0-alpine
  command: [--config, /etc/busbar/cluster.conf]
  user: "1000:1000"
  restart: unless-stopped
  depends_on: { volumes: { condition: service_completed_successfully } }
  healthcheck:
    test: [CMD, wget, -q, --spider, "http://127.0.0.1:8222/healthz"]
    interval: 5s
    start_period: 30s

x-nats-environment: &nats-environment
  BUSBAR_LISTEN: '"0.0.0.0:4222"'
  BUSBAR_MONITOR: '"127.0.0.1:8222"'
  BUSBAR_CLUSTER_LISTEN: '"0.0.0.0:6222"'
  BUSBAR_STORE: '"/data"'
  BUSBAR_ISSUER: ${BUSBAR_ISSUER:?run npx kernel cluster secrets > .env}
  BUSBAR_KERNEL_PASSWORD: ${BUSBAR_KERNEL_PASSWORD:?}
  BUSBAR_ROUTE_PASSWORD: ${BUSBAR_ROUTE_PASSWORD:?}
  BUSBAR_ROUTES: >-
    ["nats://route:${BUSBAR_ROUTE_PASSWORD}@nats-1:6222",
    "nats://route:${BUSBAR_ROUTE_PASSWORD}@nats-2:6222",
    "nats://route:${BUSBAR_ROUTE_PASSWORD}@nats-3:6222"]

x-kernel: &kernel
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    nats-1: { condition: service_healthy }
    nats-2: { condition: service_healthy }
    nats-3: { condition: service_healthy }
  environment:
    KERNEL_NATS: nats://nats-1:4222,nats://nats-2:4222,nats://nats-3:4222
    KERNEL_NATS_USER: kernel
    KERNEL_NATS_PASSWORD: ${KERNEL_NATS_PASSWORD:?}
    KERNEL_NATS_ISSUER_SEED: ${KERNEL_NATS_ISSUER_SEED:?}
    KERNEL_SECRET_KEY: ${KERNEL_SECRET_KEY:?}

services:
  # A new volume belongs to root, and the servers do not run as root.
  volumes:
    image: nats:2.14.0-alpine
    entrypoint: [chown, "1000:1000", /1, /2, /3]
    volumes: ["nats-1:/1", "nats-2:/2", "nats-3:/3"]
  nats-1:
    <<: *nats
    environment: { <<: *nats-environment, BUSBAR_SERVER_NAME: nats-1 }
    volumes: ["./deploy/nats:/etc/busbar:ro", "nats-1:/data"]
  nats-2:
    <<: *nats
    environment: { <<: *nats-environment, BUSBAR_SERVER_NAME: nats-2 }
    volumes: ["./deploy/nats:/etc/busbar:ro", "nats-2:/data"]
  nats-3:
    <<: *nats
    environment: { <<: *nats-environment, BUSBAR_SERVER_NAME: nats-3 }
    volumes: ["./deploy/nats:/etc/busbar:ro", "nats-3:/data"]
  kernel-1:
    <<: *kernel
    hostname: kernel-1
    ports: ["127.0.0.1:7421:7420"]
    volumes: ["./deploy/kernel.yaml:/project/kernel.yaml:ro", "kernel-1:/project/.kernel"]
  kernel-2:
    <<: *kernel
    hostname: kernel-2
    ports: ["127.0.0.1:7422:7420"]
    volumes: ["./deploy/kernel.yaml:/project/kernel.yaml:ro", "kernel-2:/project/.kernel"]

volumes:
  nats-1:
  nats-2:
  nats-3:
  kernel-1:
  kernel-2:
