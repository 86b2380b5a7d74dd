import type { Command } from "commander";

export function register(parent: Command): void {
  parent
    .command("dlq")
    .description("Inspect, replay and discard dead letters: events that a subscription gave up on")
    .addHelpText(
      "after",
      `
Examples:
  kernel dlq groups                            what is failing, and how often
  kernel dlq list --plugin invoicing --since 2h
  kernel dlq show 17                           its attempts, error and payload
  kernel dlq replay --group 3fa9c1d27b --wait  once the cause is mended`,
    );
}
