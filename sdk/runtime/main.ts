// The entry point of every plugin process.
import type { Boot } from "../../proto/lifecycle.js";
import type { PluginDefinition } from "../api/definition.js";
import { Instance } from "./instance.js";
import { RECORD_MARK } from "./logger.js";

interface PipeHandle {
  _handle?: { setBlocking?(blocking: boolean): void };
}

// Node queues writes to a full pipe in memory, and loses them at exit. Blocking bounds the one and keeps the other.
for (const stream of [process.stdout, process.stderr]) (stream as PipeHandle)._handle?.setBlocking?.(true);

// A service manager may signal every process at once. The kernel orders the shutdown, so it alone acts on that.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => {});

const boot = await readBoot();
await Instance.join(boot, {
  sink: { level: boot.logLevel, write: (json) => process.stdout.write(`${RECORD_MARK}${json}\n`) },
  async load() {
    process.setSourceMapsEnabled(true);
    return ((await import(boot.module)) as { default: PluginDefinition }).default;
  },
  exit: () => process.exit(0),
});

/** The pipe stays open for as long as the kernel lives, so its end is the sign to leave. */
function readBoot(): Promise<Boot> {
  return new Promise((resolve) => {
    let text = "";
    process.stdin.setEncoding("utf8");
    process.stdin.on("data", (chunk: string) => {
      text += chunk;
      if (!chunk.endsWith("\n")) return;
      resolve(JSON.parse(text) as Boot);
      text = "";
    });
    process.stdin.on("close", () => process.exit(1));
  });
}
