import { join } from "node:path";
import { messageOf } from "../../proto/errors.js";
import type { Boot } from "../../proto/lifecycle.js";
import type { PluginDefinition } from "../../sdk/api/definition.js";
import type { PluginOutput } from "../logs/plugin-output.js";
import type { Child, Children } from "./children.js";
import { RUNTIME } from "./compile.js";
import type { Confinement } from "./confinement.js";

export type Running = Pick<Child, "pid" | "ended" | "kill">;

/** All that a plugin gets of the kernel's environment, unless its manifest's `env` names more. */
const INHERITED = [
  "PATH",
  "HOME",
  "LANG",
  "LC_ALL",
  "TZ",
  "TMPDIR",
  "NODE_ENV",
  "NODE_EXTRA_CA_CERTS",
  "SystemRoot",
  "TEMP",
  "USERPROFILE",
];

/** Starts an instance as a process. Its credentials go in on stdin, where no other process can list them. */
export function launchProcess(
  boot: Boot,
  { nodeFlags, user }: Confinement,
  children: Children,
  output: PluginOutput,
): Running {
  const { id, env: wanted } = boot.manifest;
  const env: Record<string, string> = { BUSBAR_PLUGIN: id, BUSBAR_INSTANCE: boot.self.instance };
  if (user) env.HOME = boot.dataDir;
  for (const name of [...INHERITED, ...wanted.filter((each) => !each.startsWith("KERNEL_"))]) {
    const value = process.env[name];
    if (value !== undefined) env[name] ??= value;
  }
  // The id is there for people who read a process list.
  const child = children.spawn(process.execPath, [...nodeFlags, join(RUNTIME, "main.js"), id], {
    ...user,
    cwd: boot.dir,
    env,
    mark: `BUSBAR_INSTANCE=${boot.self.instance}`,
  });
  output.follow(child.stdout, "stdout");
  output.follow(child.stderr, "stderr");
  child.stdin.write(`${JSON.stringify(boot)}\n`);
  return child;
}

/** Starts an instance inside this process. It has its own connection and lifecycle, but no isolation. */
export function launchInProcess(boot: Boot, definition: PluginDefinition, output: PluginOutput): Running {
  let end: (how: string) => void = () => {};
  const ended = new Promise<string>((resolve) => {
    end = resolve;
  });
  const habitat = {
    sink: { level: boot.logLevel, write: (json: string) => output.record(json) },
    load: async () => definition,
    exit: () => end("stopped"),
  };
  const joined = import("../../sdk/runtime/instance.js").then(({ Instance }) => Instance.join(boot, habitat));
  joined.catch((error: unknown) => end(`could not join the bus: ${messageOf(error)}`));
  const kill = (): void => {
    joined.then((instance) => instance.leave()).then(habitat.exit, habitat.exit);
  };
  return { pid: undefined, ended, kill };
}
