import { ROOT_CONTEXT, SpanKind, SpanStatusCode, TraceFlags, trace } from "@opentelemetry/api";
import { OTLPTraceExporter } from "@opentelemetry/exporter-trace-otlp-http";
import { resourceFromAttributes } from "@opentelemetry/resources";
import { BasicTracerProvider, BatchSpanProcessor } from "@opentelemetry/sdk-trace-base";
import { toFailure } from "../../proto/failures.js";
import type { Work } from "../calls/work.js";
import { randomHex } from "../link/scope.js";
import { settlesWithin } from "../link/waiting.js";
import type { Facilities } from "../runtime/facilities.js";
import type { Handlers } from "../runtime/handlers.js";

/** Gives each handler's run a span, and exports them over OTLP. Returns a function that sends the last ones. */
export function traceHandlers(handlers: Handlers, { boot }: Facilities): () => Promise<unknown> {
  const { manifest, self, otlpEndpoint = "" } = boot;
  let traceId = "";
  const url = `${otlpEndpoint.replace(/(\/v1\/traces)?\/?$/, "")}/v1/traces`;
  const provider = new BasicTracerProvider({
    resource: resourceFromAttributes({
      "service.name": manifest.id,
      "service.version": manifest.version,
      "service.instance.id": self.instance,
    }),
    // The bus has chosen the trace id before the first span exists.
    idGenerator: { generateTraceId: () => traceId || randomHex(16), generateSpanId: () => randomHex(8) },
    spanProcessors: [new BatchSpanProcessor(new OTLPTraceExporter({ url }), { scheduledDelayMillis: 1000 })],
  });
  const tracer = provider.getTracer("busbar");

  const traced = async (
    work: Work,
    kind: SpanKind,
    attributes: Record<string, string | number>,
    run: () => unknown,
  ): Promise<unknown> => {
    const { context, key, workspace, caller } = work;
    if (context.unsampled) return run();
    traceId = context.traceId ?? "";
    const parent = context.spanId
      ? trace.setSpanContext(ROOT_CONTEXT, {
          traceId,
          spanId: context.spanId,
          traceFlags: TraceFlags.SAMPLED,
          isRemote: true,
        })
      : ROOT_CONTEXT;
    const span = tracer.startSpan(
      key,
      { kind, attributes: { "busbar.workspace": workspace, "busbar.caller": caller, ...attributes } },
      parent,
    );
    work.context = { ...context, traceId: span.spanContext().traceId, spanId: span.spanContext().spanId };
    try {
      return await run();
    } catch (error) {
      // The code alone, because a message can hold a payload or a secret.
      span
        .setStatus({ code: SpanStatusCode.ERROR })
        .setAttribute("error.type", toFailure(error, { stack: false }).code as string);
      throw error;
    } finally {
      span.end();
    }
  };

  for (const [key, handler] of handlers.calls) {
    handlers.calls.set(key, (input, work) => traced(work, SpanKind.SERVER, {}, () => handler(input, work)));
  }
  for (const subscription of handlers.subscriptions) {
    const { handle } = subscription;
    subscription.handle = (event, work, attempt) =>
      traced(work, SpanKind.CONSUMER, { "messaging.message.id": event.id, "busbar.attempt": attempt }, () =>
        handle(event, work, attempt),
      );
  }
  return () => settlesWithin(provider.shutdown(), 1000);
}
