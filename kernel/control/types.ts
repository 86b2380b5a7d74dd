import { join } from "node:path";
import { messageOf } from "../../proto/errors.js";
import type { Core } from "../core.js";

/** With `--dev`, keeps the project's declarations in step with the manifests that the kernel has. */
export async function register({ settings, client, roster, log, stopping }: Core): Promise<void> {
  if (!settings.dev) return;
  let latest = Promise.resolve();
  const refresh = async (): Promise<void> => {
    try {
      const { TYPES_FILE, writeTypes } = await import("../authoring/types.js");
      for (const warning of await writeTypes(roster.entries, join(settings.dir, TYPES_FILE))) log.logger.warn(warning);
    } catch (error) {
      log.logger.warn(`The types were not written: ${messageOf(error)}`);
    }
  };
  const enqueue = (): void => {
    latest = latest.then(refresh);
  };
  await client.tail("kernel.catalog.changed", enqueue, { signal: stopping });
}
