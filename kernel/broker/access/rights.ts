// Which subjects each kind of client may use. The broker enforces these lists; docs/security.md explains them.
import { HOST, intersection, KERNEL, matches } from "../../../proto/keys.js";
import type { Boot } from "../../../proto/lifecycle.js";
import { callPatterns, callRefusal } from "../../../proto/permissions.js";
import { type Address, type Subjects, stored } from "../../../proto/subjects.js";
import { consumersFor } from "../../routing/consumers.js";

/** In the form of a NATS user's claims. */
export interface Rights {
  pub: { allow: string[]; deny?: string[] };
  sub: { allow: string[] };
}

const ANYONE: Address = { plugin: "*", instance: "*" };

export function instanceRights(
  subjects: Subjects,
  { manifest, file, grants, self, kernel }: Pick<Boot, "manifest" | "file" | "grants" | "self" | "kernel">,
): Rights {
  const { id } = manifest;
  const isGranted = (key: string): boolean => callRefusal(manifest, file, grants, key) === undefined;
  const controls = manifest.calls
    .filter((pattern) => pattern.startsWith("kernel."))
    .flatMap((pattern) => grants.flatMap((grant) => intersection(pattern, grant) ?? []));
  const protocol = [
    ...["$http", "$webhook"].filter(isGranted),
    ...(Object.keys(manifest.capabilities).length > 0 ? ["$intercept"] : []),
    ...(Object.keys(manifest.intercepts).length > 0 ? ["$next"] : []),
  ];
  const bucket = subjects.storeBucket(id);
  const consumers = consumersFor(manifest, subjects).map(
    ({ stream_name, config }) => `${stream_name}.${config.durable_name}`,
  );
  const storage = [
    ...Object.keys(manifest.publishes).flatMap((key) => eventSubjects(subjects, "*", id, key)),
    ...consumers.flatMap((consumer) => [
      `$JS.API.CONSUMER.MSG.NEXT.${consumer}`,
      `$JS.ACK.${consumer}.*.*.*.*.*`,
      // The longer form, with a domain and an account hash.
      `$JS.ACK.*.*.${consumer}.*.*.*.*.>`,
    ]),
    ...(consumers.length > 0 ? [subjects.retry(id, "*", "*", ">"), subjects.deadLetter(id, "*", "*", ">")] : []),
    `$KV.${bucket}.>`,
    `$JS.API.STREAM.MSG.GET.KV_${bucket}`,
    `$JS.API.STREAM.INFO.KV_${bucket}`,
  ];
  return {
    pub: {
      allow: [
        ...[...callPatterns(manifest), ...protocol].map((key) => subjects.call(ANYONE, self, "*", key)),
        ...controls.map((key) => subjects.call(kernel, self, "*", key)),
        // The protocol's requests, such as `$route`, are the keys of one token.
        subjects.call(kernel, self, "*", "$").replace(/\$$/, "*"),
        subjects.reply(ANYONE, self),
        subjects.heartbeat(kernel, self),
        ...storage.map(stored),
      ],
      deny: kernelEvents(subjects),
    },
    sub: {
      allow: [
        `${subjects.to(self)}.>`,
        subjects.changes(kernel),
        `${subjects.storeChanges(id)}.>`,
        ...(controls.some((pattern) => matches(pattern, "kernel.tail")) ? [everyEvent(subjects)] : []),
      ],
    },
  };
}

/** The command line and host applications may call and publish anything, in their own name. */
export function hostRights(subjects: Subjects, kernel: Address): Rights {
  const self = { plugin: HOST, instance: "*" };
  return {
    pub: {
      allow: [
        ...["call", "control"].map((verb) => `${subjects.to(ANYONE)}.${verb}.${HOST}.>`),
        ...eventSubjects(subjects, "*", HOST, ">").map(stored),
      ],
      deny: kernelEvents(subjects),
    },
    sub: { allow: [`${subjects.to(self)}.>`, subjects.changes(kernel), everyEvent(subjects)] },
  };
}

/** An outside client may publish events, and hear that they are stored. */
export function clientRights(subjects: Subjects, source: string, keys: string[], workspaces = ["*"]): Rights {
  const allow = workspaces.flatMap((workspace) =>
    keys.map((key) => stored(subjects.event({ workspace, source, key }, "*"))),
  );
  return { pub: { allow, deny: kernelEvents(subjects) }, sub: { allow: ["_INBOX.>"] } };
}

function eventSubjects(subjects: Subjects, workspace: string, source: string, key: string): string[] {
  return (["event", "private"] as const).map((audience) => subjects.event({ workspace, source, key }, "*", audience));
}

/** No wildcard in `publishes` reaches these. */
function kernelEvents(subjects: Subjects): string[] {
  return eventSubjects(subjects, "*", "*", `${KERNEL}.>`).map(stored);
}

function everyEvent(subjects: Subjects): string {
  return stored(subjects.event({ workspace: "*", source: "*", key: ">" }, "*"));
}
