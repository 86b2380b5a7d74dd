import { readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { nkeys } from "nats";
import { expect, test } from "vitest";
import { cleanUp, cli, plugin, startProject, temporaryFolder } from "../../support/project.js";
import { clusterSecrets, startServer } from "../../support/servers.mjs";

const ECHO = plugin("echo", { capabilities: { "echo.say": {} } }, `{ capabilities: { "echo.say": (input) => input } }`);

async function serverWith(options = {}) {
  const server = await startServer(options);
  cleanUp(server.stop);
  return server;
}

async function refusal(env) {
  const { exitCode, stderr } = await cli(temporaryFolder(), ["start", "--http", "off"], { env, timeout: 60_000 });
  expect(exitCode).toBe(1);
  return stderr;
}

test("a server that cannot enforce permissions is refused, unless the operator opts out by name", async () => {
  const { env } = await serverWith({ config: "" });
  expect(await refusal({ KERNEL_NATS: env.KERNEL_NATS })).toMatch(
    /KERNEL_NATS_ISSUER_SEED is set.*allowUnenforcedPermissions/,
  );
  expect(await refusal(env)).toMatch(/does not have the accounts of busbar.conf.*allowUnenforcedPermissions/);

  const kernel = await startProject(
    { ...ECHO, "kernel.yaml": { nats: { allowUnenforcedPermissions: true } } },
    { args: ["--nats", env.KERNEL_NATS] },
  );
  expect(await kernel.bus.call("echo.say", 1)).toBe(1);
  expect((await kernel.status()).warnings).toEqual([expect.stringContaining("any plugin can do all")]);
});

test("without enforcement, plugins log in with the kernel's nkey", async () => {
  const user = nkeys.createUser();
  const { env } = await serverWith({ config: `authorization { users: [{ nkey: ${user.getPublicKey()} }] }` });
  const nats = { url: env.KERNEL_NATS, nkeyFile: "user.nk", allowUnenforcedPermissions: true };
  const kernel = await startProject({ ...ECHO, "kernel.yaml": { nats }, "user.nk": user.getSeed() });
  expect(await kernel.bus.call("echo.say", 1)).toBe(1);
});

test("wrong credentials are named", async () => {
  const { env } = await serverWith();
  const { KERNEL_NATS_ISSUER_SEED } = clusterSecrets();
  expect(await refusal({ ...env, KERNEL_NATS_ISSUER_SEED })).toContain("has another issuer");
  expect(await refusal({ ...env, KERNEL_NATS_ISSUER_SEED: "SAnope" })).toContain(
    "KERNEL_NATS_ISSUER_SEED does not hold an account seed",
  );
  expect(await refusal({ ...env, KERNEL_NATS_PASSWORD: "wrong" })).toContain("Check the address and the credentials");
});

test("kernel and plugins connect over TLS, and a password in the address is shown nowhere", async () => {
  const keys = temporaryFolder();
  await execa(
    "openssl",
    "req -x509 -newkey ed25519 -nodes -keyout key.pem -out cert.pem -days 1 -subj /CN=localhost -addext subjectAltName=DNS:localhost,IP:127.0.0.1".split(
      " ",
    ),
    { cwd: keys },
  );
  const { env, port } = await serverWith({
    config: `include busbar.conf\ntls { cert_file: "${join(keys, "cert.pem")}", key_file: "${join(keys, "key.pem")}" }`,
  });
  const settings = {
    nats: {
      url: `tls://kernel:${env.KERNEL_NATS_PASSWORD}@localhost:${port}`,
      issuerFile: "issuer.nk",
      tls: { caFile: "ca.pem" },
    },
  };
  const kernel = await startProject({
    ...ECHO,
    "kernel.yaml": settings,
    "issuer.nk": `${env.KERNEL_NATS_ISSUER_SEED}\n`,
    "ca.pem": readFileSync(join(keys, "cert.pem")),
  });
  expect(await kernel.bus.call("echo.say", 1)).toBe(1);
  expect((await kernel.status()).broker).toEqual({ url: `tls://localhost:${port}`, pid: null });
  expect(kernel.output() + readFileSync(join(kernel.dir, ".kernel/run/connection.json"))).not.toContain(
    env.KERNEL_NATS_PASSWORD,
  );
});
