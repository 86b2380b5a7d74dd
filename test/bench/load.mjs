// The load loop, which is the same code for every contestant.

/** JSON of about `size` bytes. */
export function payloadOf(size) {
  const payload = {
    id: "deal-000001",
    amount: 1200.5,
    currency: "EUR",
    open: true,
    tags: ["new", "priority"],
    note: "",
  };
  payload.note = "n".repeat(size - JSON.stringify(payload).length);
  return payload;
}

/** Keeps `inFlight` operations going for `seconds`, or until `count` are done. Latencies are in milliseconds. */
export async function load(operation, { inFlight, seconds = Infinity, count = Infinity, size = 200 }) {
  const payload = payloadOf(size);
  const latencies = new Float32Array(2 ** 18);
  const startedAt = performance.now();
  const endAt = startedAt + seconds * 1000;
  let started = 0;
  const worker = async () => {
    for (let before = performance.now(); before < endAt && started < count; ) {
      const index = started++;
      await operation(payload, index);
      const after = performance.now();
      latencies[index % latencies.length] = after - before;
      before = after;
    }
  };
  await Promise.all(Array.from({ length: inFlight }, worker));
  const elapsed = (performance.now() - startedAt) / 1000;
  const sorted = latencies.subarray(0, Math.min(started, latencies.length)).sort();
  const at = (share) => sorted[Math.floor(share * sorted.length)];
  return { count: started, rate: started / elapsed, p50: at(0.5), p99: at(0.99) };
}

/** Counts handled events. `reach` resolves once that many have been, and starts the count again. */
export function tally() {
  let handled = 0;
  let waiter = null;
  const check = () => {
    if (!waiter || handled < waiter.count) return;
    handled -= waiter.count;
    waiter.resolve();
    waiter = null;
  };
  return {
    add() {
      handled++;
      check();
    },
    reach: (count) =>
      new Promise((resolve) => {
        waiter = { count, resolve };
        check();
      }),
  };
}

/** Events a second, from the first publish until the last subscriber has handled the last event. */
export async function publishedAndHandled(publish, reach) {
  const startedAt = performance.now();
  const published = await publish();
  await reach(published.count);
  return { ...published, rate: published.count / ((performance.now() - startedAt) / 1000) };
}
