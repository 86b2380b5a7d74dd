import { CapabilityError } from "../../proto/errors.js";
import { parseOr } from "../../proto/failures.js";
import type { WireAttempt } from "../../proto/frames.js";
import { type EventNote, type FrameNote, type NoteUpdate, parseAck, type Recollection } from "../../proto/lifecycle.js";
import { toToken } from "../../proto/subjects.js";
import { Bucket } from "../../sdk/features/bucket.js";
import { settlesWithin } from "../../sdk/link/waiting.js";
import type { Core } from "../core.js";
import type { Instance } from "../supervisor/instance.js";

/** No plugin id starts with an underscore. */
const OWNER = "_notes";
const KEPT_FOR = 7 * 86_400_000;
const MAX_WATCHED = 10_000;
const ACK = /^\$JS\.ACK(\.[\w=-]+){7,10}$/;

interface Watched {
  ack: string;
  note: FrameNote | undefined;
  /** Whether the bucket has a note on the frame. */
  stored: boolean;
}

/**
 * Keeps the notes that instances leave on frames, and adds what only the kernel can see: that an instance died while
 * an event was on trial. A lost connection is not a death, so a broker fault never counts against an event.
 */
export class Notes {
  readonly #bucket: Bucket;
  readonly #watched = new WeakMap<Instance, Map<string, Watched>>();
  readonly #crashes = new Map<string, WireAttempt>();
  /** The plugins whose latest crash was a hang. */
  readonly #hung = new Set<string>();

  constructor(private readonly core: Core) {
    this.#bucket = new Bucket(core.link, OWNER, () => core.streams.ensureBucket(OWNER, KEPT_FOR));
  }

  async recall(instance: Instance, ack: string): Promise<Recollection> {
    const id = this.#idOf(instance, ack);
    const note = parseOr<FrameNote | undefined>((await this.#bucket.read(id))?.text, undefined);
    this.#watchedBy(instance).set(id, { ack, note: undefined, stored: note !== undefined });
    return { note, crash: this.#crashes.get(instance.entry.id) };
  }

  async update(instance: Instance, { ack, note, mode }: NoteUpdate): Promise<void> {
    const id = this.#idOf(instance, ack);
    const watched = this.#watchedBy(instance);
    const stored = watched.get(id)?.stored ?? false;
    if (!note || mode === "release") watched.delete(id);
    else watched.set(id, { ack, note, stored: stored || mode === "store" });
    if (note ? mode !== "watch" : stored) await this.#bucket.write(id, note ? JSON.stringify(note) : undefined);
    if (mode === "release") this.core.link.send(ack, "-NAK");
  }

  /** Writes the death into the notes that the instance left, and redelivers their frames. Returns whether any event was on trial. */
  async recordDeath(instance: Instance, how: string): Promise<boolean> {
    const message = `${instance.entry.id} ${how}`.slice(0, 500).toWellFormed();
    const death = { at: Date.now(), failure: { code: "CRASHED", message } };
    this.#crashes.set(instance.entry.id, death);
    this.#hung[instance.hung ? "add" : "delete"](instance.entry.id);
    const frames = [...this.#watchedBy(instance)];
    const onTrial = this.#onTrial(instance);
    const stack = instance.output.stderr.join("\n").slice(-4000).toWellFormed();
    for (const event of onTrial) {
      event.diedAlone = onTrial.length === 1 && event.running === "watched";
      const earlier = Array.isArray(event.deaths) ? event.deaths.slice(-10) : [];
      event.deaths = [...earlier, event.diedAlone ? { ...death, failure: { ...death.failure, stack } } : death];
      event.running = undefined;
    }
    const writes = frames.map(async ([id, { ack, note }]) => {
      if (note) await this.#bucket.write(id, JSON.stringify(note));
      this.core.link.send(ack, "-NAK");
    });
    await settlesWithin(Promise.allSettled(writes), 2000);
    return onTrial.length > 0;
  }

  isTryingAfterHang(instance: Instance): boolean {
    return this.#hung.has(instance.entry.id) && this.#onTrial(instance).length > 0;
  }

  #onTrial(instance: Instance): EventNote[] {
    return [...this.#watchedBy(instance).values()].flatMap(({ note }) =>
      Object.values(note?.events ?? {}).filter((event) => event?.running),
    );
  }

  #watchedBy(instance: Instance): Map<string, Watched> {
    const watched = this.#watched.get(instance) ?? new Map<string, Watched>();
    this.#watched.set(instance, watched);
    if (watched.size > MAX_WATCHED) watched.delete(watched.keys().next().value as string);
    return watched;
  }

  /** The kernel will publish on this subject, so it must be an acknowledgement of the plugin's own. */
  #idOf({ entry }: Instance, ack: string): string {
    const delivery = typeof ack === "string" && ACK.test(ack) ? parseAck(ack) : undefined;
    if (delivery?.consumer.startsWith(`${toToken(entry.id)}==`)) return delivery.id;
    throw new CapabilityError("FORBIDDEN", `That frame is not one of ${entry.id}'s.`);
  }
}
