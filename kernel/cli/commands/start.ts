import type { Command } from "commander";
import type { Core } from "../../core.js";
import type { SettingsOverrides } from "../../project/settings.js";
import { repeatedOption } from "../arguments.js";
import { print } from "../output.js";
import { projectDir } from "../project-dir.js";

export function register(parent: Command): void {
  parent
    .command("start")
    .description("Run the kernel, its broker and the project's plugins, until Ctrl-C")
    .option(
      "--plugins <folder>",
      "a folder of plugins, or one plugin; may be repeated (default: plugins/)",
      repeatedOption,
    )
    .option("--nats <url>", "use this NATS server or cluster in place of the embedded one")
    .option(
      "--http <port>",
      "the gateway's port or HOST:PORT; 0 picks a free one, off runs none (default: 127.0.0.1:7420)",
    )
    .option("--dev", "reload a plugin when its files change, and keep the types fresh")
    .option("--log-level <level>", "trace, debug, info, warn, error, fatal or silent (default: info)")
    .action(async (options: SettingsOverrides, command: Command) => {
      const stopRequested = new Promise<void>((resolve) => {
        let asked = false;
        const ask = (signal: string): void => {
          // npm passes Ctrl-C on, so one press can arrive twice; only a later one is taken as impatience.
          if (asked && signal === "SIGINT") process.exit(1);
          setTimeout(() => {
            asked = true;
          }, 1000).unref();
          resolve();
        };
        for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, ask);
      });
      const [{ loadSettings }, { runKernel }] = await Promise.all([
        import("../../project/load-settings.js"),
        import("../../run.js"),
      ]);
      const { core, ready, stop } = await runKernel(
        loadSettings({ ...options, dir: projectDir(command) }),
        process.stdout,
      );
      void ready.then(async () => {
        greet(core);
        if (process.stdout.isTTY && !core.stopping.aborted) await offerConsole(command);
      });
      await stopRequested;
      core.log.logger.info("Stopping.");
      await stop();
      // A write that is still waiting for a broker that has gone must not keep the process alive.
      setTimeout(() => process.exit(), 200).unref();
    });
}

function greet({ supervisor, log, stopping }: Core): void {
  if (stopping.aborted) return;
  const ids = [...supervisor.plugins.keys()];
  const started = ids.filter((id) => supervisor.standing(id).state === "started").length;
  const own = [...supervisor.plugins.values()].filter(({ resolution }) => resolution.entry.origin !== "built-in");
  const hint =
    own.length === 0
      ? ' "kernel new ID" makes your first.'
      : started < ids.length
        ? ' "kernel status" says why not all.'
        : "";
  log.logger.info(`Ready: ${started} of ${ids.length} plugins are started.${hint}`);
}

/** The link goes past the log, which a read-only role can see. */
async function offerConsole(command: Command): Promise<void> {
  const [{ makeSignInLink }, { withKernel }] = await Promise.all([
    import("../sign-in-link.js"),
    import("../session.js"),
  ]);
  // With no console there is no link, and the log has already said why.
  const link = await withKernel(command, (bus) => makeSignInLink(bus, ["admin"])).catch(() => undefined);
  if (link)
    print(`\n  Console: ${link.url}\n  The link works once, within 10 minutes. "kernel console" makes another.\n`);
}
