import { messageOf } from "../../proto/errors.js";
import { DEFAULT_WORKSPACE, isName } from "../../proto/keys.js";
import { parseAck } from "../../proto/lifecycle.js";
import { jetStream } from "../../sdk/link/jetstream.js";
import type { Message } from "../../sdk/link/link.js";
import { randomHex } from "../../sdk/link/scope.js";
import { pause } from "../../sdk/link/waiting.js";
import { pull } from "../broker/reading.js";
import { NANOSECONDS } from "../broker/streams.js";
import type { Core } from "../core.js";
import { groupOf } from "./cause.js";
import { decodeLetter } from "./letter.js";
import { errorOf, timeText } from "./views.js";

const NOTICE = "kernel.deadletter.created";
const CONSUMER = "notices";
const PAGE = 64;
const WAIT = 20_000;

/** Raises an event for each new letter until the kernel stops. Kernels share one durable consumer, so one of them does. */
export async function raiseNotices(core: Core): Promise<void> {
  const { link, stopping, log } = core;
  const stream = link.subjects.deadLetterStream;
  while (!stopping.aborted) {
    try {
      await jetStream(link, `CONSUMER.CREATE.${stream}.${CONSUMER}`, {
        stream_name: stream,
        config: { durable_name: CONSUMER, ack_policy: "explicit", ack_wait: 10_000 * NANOSECONDS },
      });
      while (!stopping.aborted) {
        const messages = await pull(link, stream, CONSUMER, PAGE, WAIT, 2 * link.maxControlBytes + 2 ** 20);
        await Promise.all(messages.map((message) => raise(core, message)));
      }
    } catch (error) {
      log.logger.debug(`${NOTICE} has to wait: ${messageOf(error)}`);
      await pause(500, stopping);
    }
  }
}

async function raise(core: Core, { subject, data, reply }: Message): Promise<void> {
  const { sequence, time } = parseAck(reply as string);
  const { plugin, subscription, reason, failure, event } = decodeLetter({ subject, data, sequence, time });
  const { workspace, key, source, attemptCount } = event.parcel;
  if (!event.context?.afterDeadLetter && key !== NOTICE) {
    const context = {
      traceId: event.context?.traceId?.slice(0, 32) || randomHex(16),
      requestId: event.context?.requestId?.slice(0, 1024).toWellFormed(),
      afterDeadLetter: true,
    };
    const notice = {
      id: String(sequence),
      plugin,
      subscription: subscription.slice(0, 255),
      reason,
      attempts: attemptCount ?? 0,
      failedAt: timeText(time),
      group: groupOf(failure),
      error: errorOf(core, plugin, failure),
      event: { id: event.id?.slice(0, 1024), key: key.slice(0, 255), source: source.slice(0, 100) },
    };
    const scope = { workspace: isName(workspace) ? workspace : DEFAULT_WORKSPACE, context };
    await core.client.publishIn(scope, NOTICE, notice, { id: `dead-letter-${sequence}-${time}` });
  }
  core.link.send(reply as string, "");
}
