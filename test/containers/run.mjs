// npm run test:containers runs the integration tests against the official NATS image, in place of the embedded broker.
// With `-- --local`, a nats-server on this machine stands in for the container.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { GenericContainer, getContainerRuntimeClient, Wait } from "testcontainers";
import { NATS_VERSION } from "../../dist/kernel/broker/binary.js";
import { clusterSecrets, startServer } from "../support/servers.mjs";
import { ROOT } from "../support/standalone.mjs";

/** Each test's streams reserve their limits, and no test fills them. */
const CONFIG = "include busbar.conf\njetstream { max_file_store: 1000TB }";
/** The other tests kill the embedded broker, or read its files. */
const SUITES = [
  "test/sdk/calls",
  "test/sdk/events/poison",
  "test/sdk/features/extensions",
  "test/kernel/routing",
  "test/plugins/gateway/routes",
];

const server = process.argv.includes("--local") ? await startServer({ config: CONFIG }) : await startContainer();
const tests = spawn(process.execPath, [join(ROOT, "node_modules/vitest/vitest.mjs"), "run", ...SUITES], {
  cwd: ROOT,
  env: { ...process.env, BUSBAR_TEST_BROKER: JSON.stringify(server.env) },
  stdio: "inherit",
});
const [code] = await once(tests, "exit");
await server.stop();
process.exit(code ?? 1);

async function startContainer() {
  await getContainerRuntimeClient().catch(() => {
    console.error(
      "These tests need a Docker engine, and none answers. Start one, or add `-- --local` to use a local nats-server.",
    );
    process.exit(1);
  });
  const secrets = clusterSecrets();
  const container = await new GenericContainer(`nats:${NATS_VERSION}-alpine`)
    .withCopyFilesToContainer([{ source: join(ROOT, "deploy/nats/busbar.conf"), target: "/etc/busbar/busbar.conf" }])
    .withCopyContentToContainer([{ content: CONFIG, target: "/etc/busbar/server.conf" }])
    .withEnvironment(secrets)
    .withCommand(["--config", "/etc/busbar/server.conf"])
    .withExposedPorts(4222)
    .withWaitStrategy(Wait.forLogMessage("Server is ready"))
    .start();
  const env = { ...secrets, KERNEL_NATS: `nats://${container.getHost()}:${container.getMappedPort(4222)}` };
  return { env, stop: () => container.stop() };
}
