import type { Command } from "commander";

export function register(parent: Command): void {
  parent.command("token").description("Manage the tokens that open the HTTP gateway");
}
