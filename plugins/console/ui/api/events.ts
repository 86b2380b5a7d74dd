import { request } from "./client.js";
import type { BusEvent } from "./shapes.js";

/** Yields the events that match, as they come: an empty list first, once it listens. Ends when the stream does. */
export async function* streamEvents(pattern: string, signal: AbortSignal): AsyncGenerator<BusEvent[]> {
  const response = await request(`/api/events/stream?${new URLSearchParams({ pattern })}`, { signal });
  const reader = (response.body as ReadableStream<BufferSource>).pipeThrough(new TextDecoderStream()).getReader();
  yield [];
  for (let rest = ""; ; ) {
    const { value } = await reader.read().catch(() => ({ value: undefined }));
    if (value === undefined) return;
    const blocks = (rest + value).split("\n\n");
    rest = blocks.pop() as string;
    yield blocks.flatMap((block) => (block.startsWith("data: ") ? [JSON.parse(block.slice(6)) as BusEvent] : []));
  }
}
