import type { Command } from "commander";
import type { Credentials } from "../../control/services.js";
import { lifeOption } from "../arguments.js";
import { print, printJson, remark } from "../output.js";
import { withKernel } from "../session.js";

export function register(parent: Command): void {
  parent
    .command("credentials")
    .description("Print the signing secret of a plugin's outside service, and a new token for it")
    .argument("<id>", "the plugin's id")
    .option("--expires <duration>", "the token's life, such as 12h, or never (default: 30d)", lifeOption)
    .option("--json", "print JSON")
    .action(async (id: string, { expires, json }: { expires?: string; json?: boolean }, command: Command) => {
      const credentials: Credentials = await withKernel(command, (bus) =>
        bus.call("kernel.plugin.credentials", { id, expiresIn: expires }),
      );
      if (json) return printJson(credentials);
      const { secret, token, url, tokenId, expiresAt } = credentials;
      print(`BUSBAR_SIGNING_SECRET=${secret}\nBUSBAR_TOKEN=${token}${url ? `\nBUSBAR_URL=${url}` : ""}`);
      remark(`The token's id is ${tokenId}, and it ${expiresAt ? `expires at ${expiresAt}` : "never expires"}.`);
    });
}
