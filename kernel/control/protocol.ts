import { CapabilityError } from "../../proto/errors.js";
import { HOST } from "../../proto/keys.js";
import type { NoteUpdate, Welcome } from "../../proto/lifecycle.js";
import { PROTOCOL_VERSION } from "../../proto/versions.js";
import type { Core } from "../core.js";
import type { Instance } from "../supervisor/instance.js";

/** What instances and hosts ask of the kernel behind the scenes. docs/protocol.md specifies each key. */
export function register(core: Core): void {
  const { controls, router, notes, policies, streams, supervisor } = core;

  controls.addProtocol<{ protocol: unknown }>("$hello", ({ protocol }, _work, instance): Welcome => {
    if (protocol !== PROTOCOL_VERSION) {
      const mismatch = `speaks protocol ${JSON.stringify(protocol)}, and the kernel ${PROTOCOL_VERSION}. Use one version of Busbar for both, and restart the kernel`;
      instance?.kill(mismatch);
      throw new CapabilityError("UNAVAILABLE", `This client ${mismatch}.`);
    }
    if (!instance) return { salt: core.saltOf(HOST) };
    const policy = policies.of(instance.entry);
    instance.policy = JSON.stringify(policy);
    supervisor.changed();
    return { salt: core.saltOf(instance.entry.id), policy };
  });

  controls.addProtocol<{ key: unknown; workspace: unknown }>("$route", ({ key, workspace }) =>
    router.route(String(key).slice(0, 255), String(workspace).slice(0, 100)),
  );
  controls.addProtocol("$publications", (_input, work, instance) =>
    work.caller === "kernel" ? [] : router.publications(instance?.entry.manifest),
  );
  controls.addProtocol<{ ack: string }>("$recall", ({ ack }, _work, instance) => notes.recall(required(instance), ack));
  controls.addProtocol<NoteUpdate>("$note", (update, _work, instance) => notes.update(required(instance), update));
  controls.addProtocol("$store", (_input, _work, instance) => streams.ensureBucket(required(instance).entry.id));

  controls.add("kernel.controls", { kind: "query", description: "Lists the kernel's controls." }, () =>
    controls.list(),
  );
}

function required(instance: Instance | undefined): Instance {
  if (instance) return instance;
  throw new CapabilityError("FORBIDDEN", "Only a plugin's instance may ask for that.");
}
