import { CapabilityError } from "../../proto/errors.js";
import type { ServiceAccess } from "../../proto/lifecycle.js";
import { eventPatterns } from "../../proto/resources.js";
import type { BusEvent } from "../api/bus.js";
import type { Context, EventContext } from "../api/context.js";
import type { PluginDefinition } from "../api/definition.js";
import { pause } from "../link/waiting.js";
import type { Facilities } from "../runtime/facilities.js";
import { Program } from "./program.js";
import { type Answer, isReachable, post } from "./requests.js";

/** The definition of a plugin that speaks HTTP: each handler passes its work on to the service or the program. */
export function bridge({ boot, client }: Facilities): PluginDefinition {
  const { manifest } = boot;
  if (manifest.webhook || Object.keys({ ...manifest.http, ...manifest.intercepts }).length > 0) {
    const message = `A service or command gets only calls and events. Remove http, webhook and intercepts from ${boot.file}.`;
    throw new CapabilityError("INVALID_PLUGIN", message);
  }
  const askAccess = (): Promise<ServiceAccess> => client.askKernel<ServiceAccess>("$service");
  let access: ServiceAccess;
  let program: Program | undefined;
  let url = manifest.service?.url.replace(/\/+$/, "") ?? "";

  const send = async (path: string, body: unknown, ctx: Context): Promise<Answer> => {
    try {
      return await post({ url, access, path, body, ctx, limit: client.link.maxControlBytes });
    } catch (error) {
      // If the program has died, this process is about to follow, and that must count as a crash and not an attempt.
      if (program && !ctx.signal.aborted) await pause(200);
      throw error;
    }
  };

  const call = (key: string) => async (input: unknown, ctx: Context) => {
    const { status, ok, text, json } = await send(`/capabilities/${key}`, input ?? null, ctx);
    if (json?.errorCode) throw new CapabilityError(String(json.errorCode), String(json.message ?? json.errorCode));
    if (!ok)
      throw new CapabilityError(
        [502, 503, 504].includes(status) ? "UNAVAILABLE" : "INTERNAL",
        `${manifest.id} answered ${key} with HTTP ${status}.`,
      );
    if (json || text === "") return json?.data;
    throw new CapabilityError(
      "INVALID_OUTPUT",
      `${manifest.id} answered ${key} with something other than a JSON object. Answer { "data": ... }.`,
    );
  };

  const deliver = async (
    { id, key, schemaVersion, workspace, requestId, actor, occurredAt, payload }: BusEvent,
    ctx: EventContext,
  ) => {
    const body = { id, eventKey: key, schemaVersion, tenantId: workspace, requestId, actor, occurredAt, payload };
    const { status, ok, text } = await send("/events", body, ctx);
    if (!ok)
      throw new CapabilityError(
        "INTERNAL",
        `${manifest.id} answered with HTTP ${status}${text ? `: ${text.slice(0, 300)}` : "."}`,
      );
  };

  return {
    async start() {
      access = await askAccess();
      if (!manifest.command) return;
      program = await Program.start(manifest.command, boot, access);
      url = program.url;
    },
    stop: () => program?.stop(),
    async health() {
      // The gateway can come back on another port.
      askAccess().then(
        (latest) => Object.assign(access, latest),
        () => {},
      );
      return (await isReachable(url, 4000)) || { ok: false, message: `${new URL(url).origin} does not answer.` };
    },
    capabilities: Object.fromEntries(Object.keys(manifest.capabilities).map((key) => [key, call(key)])),
    events: Object.fromEntries(eventPatterns(manifest).map((pattern) => [pattern, deliver])),
  };
}
