import { CapabilityError, messageOf } from "../../proto/errors.js";
import { DEFAULT_WORKSPACE, KERNEL } from "../../proto/keys.js";
import { fromToken, toToken } from "../../proto/subjects.js";
import type { PluginDefinition } from "../api/definition.js";
import { Work } from "../calls/work.js";
import { scopeOf } from "../link/scope.js";
import { pause } from "../link/waiting.js";
import type { Facilities } from "../runtime/facilities.js";
import { HandlerContext } from "../runtime/handler-context.js";
import type { Bucket } from "./bucket.js";
import { bucketOf } from "./store.js";

const LOCK = "migrations.lock";
const LOCK_RENEWAL = 1000;

/** The highest number that is done for every workspace, and the workspaces that have had the one under way. */
interface Progress {
  done: number;
  workspaces: string[];
}

/** Runs the migrations that the store has not had, for the default workspace and each one that holds data. */
export async function migrate(
  migrations: NonNullable<PluginDefinition["migrations"]>,
  facilities: Facilities,
): Promise<void> {
  const numbers = Object.keys(migrations)
    .map(Number)
    .sort((left, right) => left - right);
  if (!numbers.every((number) => Number.isInteger(number) && number > 0)) {
    throw new CapabilityError(
      "INVALID_PLUGIN",
      `Migrations are numbered ${Object.keys(migrations).join(", ")}. Use whole numbers from 1.`,
    );
  }
  const { client, boot } = facilities;
  const bucket = bucketOf(client);
  const read = async (): Promise<Progress> =>
    JSON.parse((await bucket.read("migrations.progress"))?.text ?? '{"done":0,"workspaces":[]}');
  const write = (progress: Progress): Promise<unknown> => bucket.write("migrations.progress", JSON.stringify(progress));
  if ((await read()).done >= (numbers.at(-1) ?? 0)) return;

  const unlock = await lock(bucket, boot.manifest.supervision.hangAfter + 5000);
  try {
    let progress = await read();
    for (const number of numbers.filter((each) => each > progress.done)) {
      const used = (await bucket.keys("data.>")).map((key) => fromToken(key.split(".")[1] as string));
      for (const workspace of new Set([DEFAULT_WORKSPACE, ...used])) {
        if (progress.workspaces.includes(toToken(workspace))) continue;
        const deadline = Date.now() + boot.manifest.supervision.startTimeout;
        const work = new Work(`migration ${number}`, workspace, KERNEL, scopeOf(undefined).context, deadline);
        try {
          await migrations[number]?.(new HandlerContext(facilities, work));
          await work.commit();
        } catch (error) {
          throw new Error(`Migration ${number} failed in the workspace ${workspace}: ${messageOf(error)}`, {
            cause: error,
          });
        }
        progress.workspaces.push(toToken(workspace));
        await write(progress);
      }
      progress = { done: number, workspaces: [] };
      await write(progress);
    }
  } finally {
    await unlock();
  }
}

/** Takes the lock, from a holder if need be that has not renewed it for `patience`. Returns the function that frees it. */
async function lock(bucket: Bucket, patience: number): Promise<() => Promise<unknown>> {
  for (let seen = { revision: -1, at: 0 }; ; await pause(50)) {
    const latest = await bucket.read(LOCK);
    const revision = latest?.revision ?? 0;
    if (revision !== seen.revision) seen = { revision, at: performance.now() };
    const isFree = latest?.text === undefined || performance.now() - seen.at > patience;
    if (isFree && (await bucket.write(LOCK, "true", revision)) !== undefined) break;
  }
  const renewal = setInterval(() => bucket.write(LOCK, "true").catch(() => {}), LOCK_RENEWAL);
  return () => {
    clearInterval(renewal);
    return bucket.write(LOCK, undefined);
  };
}
