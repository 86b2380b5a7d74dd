import type { Command } from "commander";
import type { KernelStatus, NodeStatus, PluginState } from "../../../proto/control.js";
import { formatSize } from "../../../proto/quantities.js";
import { type Colour, paint, print, printable, printJson, printTable } from "../output.js";
import { withKernel } from "../session.js";

const COLOURS: Partial<Record<PluginState, Colour>> = {
  started: "green",
  blocked: "yellow",
  backoff: "yellow",
  failed: "red",
  stopped: "dim",
  disabled: "dim",
};

export function register(parent: Command): void {
  parent
    .command("status")
    .description("Show each plugin's state, and why any is not running")
    .option("--json", "print JSON")
    .action(async (options: { json?: boolean }, command: Command) => {
      const status: KernelStatus = await withKernel(command, (bus) => bus.call("kernel.status"));
      if (options.json) printJson(status);
      else printStatus(status);
    });
}

function printStatus({ ready, pid, broker, http, plugins, nodes, deadLetters, warnings }: KernelStatus): void {
  print(`Kernel ${ready ? "ready" : "starting"} (pid ${pid})   Broker ${broker.url}   HTTP ${http.url ?? "off"}\n`);
  printTable(
    ["PLUGIN", "VERSION", "STATE", "RESTARTS", "BACKLOG", "MEMORY", "PIDS"],
    plugins.map(({ id, version, state, restarts, backlog, memory, pids, health }) => [
      id,
      version || "-",
      health?.ok === false
        ? { text: `${state}, unhealthy`, colour: "yellow" }
        : { text: state, colour: COLOURS[state] },
      restarts,
      backlog,
      memory > 0 ? formatSize(memory) : "-",
      pids.join(" ") || "-",
    ]),
  );
  if (nodes.length > 1) printNodes(nodes);
  const explain = (heading: string, colour: Colour, text: string, details: string[] = []): void => {
    const lines = details.map((line) => `\n    ${paint("dim", printable(line))}`).join("");
    process.stdout.write(`\n${paint(colour, `${printable(heading)}:`)} ${printable(text)}${lines}\n`);
  };
  for (const { id, state, reason, stderr, health } of plugins) {
    if (reason) explain(id, COLOURS[state] ?? "yellow", reason, stderr.slice(-10));
    else if (health?.ok === false) explain(id, "yellow", health.message ?? "Its health hook reports a fault.");
  }
  for (const warning of warnings) explain("warning", "yellow", warning);
  if (deadLetters > 0) explain("dead letters", "yellow", `${deadLetters}. "kernel dlq groups" shows their causes.`);
}

function printNodes(nodes: NodeStatus[]): void {
  print("");
  printTable(
    ["NODE", "HOST", "PID", "ROLE", "STARTED"],
    nodes.map(({ id, host, pid, self, housekeeper, plugins }) => [
      id,
      host,
      pid,
      [self && "this node", housekeeper && "housekeeper"].filter(Boolean).join(", ") || "-",
      plugins.flatMap((each) => (each.state === "started" ? `${each.id}@${each.version}` : [])).join(" ") || "-",
    ]),
  );
}
