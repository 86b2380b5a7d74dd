import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import { CapabilityError } from "../../proto/errors.js";
import { HOST } from "../../proto/keys.js";
import { OUTSIDE_BROKER, stageOf } from "../backup/layout.js";
import { completeSnapshot } from "../backup/snapshot.js";
import { fields } from "../controls.js";
import type { Core } from "../core.js";

export function register({ controls, broker, paths, settings }: Core): void {
  controls.add<{ stage: number; since: number }>(
    "kernel.backup.snapshot",
    {
      kind: "command",
      description: 'A step of "kernel backup": brings its copy of the streams up to one instant.',
      input: fields({ stage: { type: "integer", minimum: 1 }, since: { type: "number" } }),
    },
    ({ stage, since }, { caller }) => {
      const folder = stageOf(settings.dir, stage);
      if (caller !== HOST || !existsSync(folder))
        throw new CapabilityError(
          "FORBIDDEN",
          'This is a step of a backup. Run "kernel backup" on the kernel\'s machine.',
        );
      if (!broker.embedded) throw new CapabilityError("CONFLICT", OUTSIDE_BROKER);
      if (process.platform === "win32")
        throw new CapabilityError("CONFLICT", "Windows cannot pause the broker. Stop the kernel, and then back up.");
      const { pid } = broker.embedded;
      if (!pid) throw new CapabilityError("UNAVAILABLE", "The broker is restarting. Try again in a moment.");
      completeSnapshot(pid, paths.broker, join(folder, "data", basename(paths.broker)), since);
    },
  );
}
