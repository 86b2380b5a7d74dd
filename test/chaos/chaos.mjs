import { cpSync, existsSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { connect } from "../../dist/kernel/index.js";
import { end, ROOT, seededRandom, spawnKernel, until, writeProject } from "../support/standalone.mjs";

const KEYS = 40;
const FAULTS = ["plugin", "broker", "kernel"].flatMap((target) => [`SIGKILL ${target}`, `SIGSTOP ${target}`]);

/** Some events fail once, some always, and a few kill their process. */
const subscriber = (id, pattern, ordered) => ({
  [`plugins/${id}/plugin.json`]: {
    id,
    version: "1.0.0",
    instances: 2,
    subscribes: { [pattern]: { ordered, attempts: 3, backoff: ["50ms", "700ms"] } },
    supervision: { hangAfter: "2s", maxRestarts: 1000 },
  },
  [`plugins/${id}/index.js`]: `import { appendFileSync } from "node:fs";
    export default { events: { "${pattern}": async ({ payload: { number } }, { attempt }) => {
      await null;
      if (number % 20011 === 1500) process.exit(9);
      if (number % 499 === 0 || (number % 97 === 0 && attempt === 1)) throw new Error("planned failure");
      appendFileSync("../../${id}.handled", number + "\\n");
    } } };`,
});
const isOrdered = (number) => number % 5 === 0;
const keyOf = (number) => (number / 5) % KEYS;

/** Publishes numbered events while a seeded schedule kills and freezes processes, and accounts for every one. */
export async function runChaos({ events, faults, seed, outage, dropDeadLetters = false, report = () => {} }) {
  const dir = writeProject({
    ...subscriber("loose", "chaos.loose", false),
    ...subscriber("ordered", "chaos.ordered", true),
  });
  const root = dropDeadLetters ? sabotagedCopy(dir) : ROOT;
  const world = { kernel: spawnKernel(dir, { root }), restart: () => spawnKernel(dir, { root }) };
  const bus = await until(() => connect({ dir }));
  try {
    await until(async () => (await bus.call("kernel.status")).ready);
    const gate = { open: faults === 0 ? events : 0 };
    const [accepted] = await Promise.all([
      publishAll(bus, events, gate),
      inflict(bus, world, { events, faults, seed, outage, report }, gate),
    ]);
    report("waiting for the backlog");
    await until(
      async () =>
        (await bus.call("kernel.status")).plugins.every(({ state, backlog }) => state === "started" && backlog === 0),
      600_000,
      250,
    );
    const tally = account(dir, accepted, await deadLetters(bus));
    return { ...tally, dir };
  } finally {
    await bus.close();
    await end(world.kernel);
  }
}

export function cleanUpAfter({ dir }) {
  rmSync(dir, { recursive: true, force: true });
}

/** An event whose publish fails is published again, as an application would. It counts once it is accepted. */
async function publishAll(bus, events, gate) {
  const accepted = new Set();
  const publishInTurn = async (numbers) => {
    for (const number of numbers) {
      while (number >= gate.open) await pause(5);
      const [key, options] = isOrdered(number)
        ? ["chaos.ordered", { partitionKey: `key-${keyOf(number)}` }]
        : ["chaos.loose"];
      await until(() => bus.publish(key, { number }, options), 300_000);
      accepted.add(number);
    }
  };
  const publishers = Array.from({ length: KEYS + 160 }, () => []);
  for (let number = 0; number < events; number++)
    publishers[isOrdered(number) ? keyOf(number) : KEYS + (number % 160)].push(number);
  await Promise.all(publishers.map(publishInTurn));
  return accepted;
}

/**
 * Each fault strikes while its share of the events is in flight. Every kind occurs once in each run of six.
 * With `outage`, the first freeze of the broker lasts that long.
 */
async function inflict(bus, world, { events, faults, seed, outage, report }, gate) {
  const random = seededRandom(seed);
  const deck = [];
  for (let index = 1; index <= faults; index++) {
    if (deck.length === 0) deck.push(...FAULTS);
    const [signal, target] = deck.splice(Math.floor(random() * deck.length), 1)[0].split(" ");
    const [delay, choice, freeze] = [random() * 150, random(), random() * 3500];
    const { broker, pids } = await until(async () => {
      const status = await bus.call("kernel.status", {}, { timeout: 2000 });
      const all = status.plugins.flatMap((plugin) => plugin.pids);
      return status.ready && status.broker.pid && all.length > 0 && { broker: status.broker.pid, pids: all };
    }, 120_000);
    gate.open = Math.ceil((events * index) / faults);
    await pause(delay);
    report(`fault ${index} of ${faults}: ${signal} ${target}`);
    const pid = { plugin: pids[Math.floor(choice * pids.length)], broker, kernel: world.kernel.pid }[target];
    if (signal === "SIGKILL" && target === "kernel") {
      await end(world.kernel, "SIGKILL");
      world.kernel = world.restart();
      continue;
    }
    signalIfAlive(pid, signal);
    const isOutage = outage && index <= FAULTS.length && signal === "SIGSTOP" && target === "broker";
    await pause(isOutage ? outage : signal === "SIGSTOP" ? freeze : delay);
    if (signal === "SIGSTOP") signalIfAlive(pid, "SIGCONT");
  }
}

async function deadLetters(bus) {
  const letters = [];
  for (let after = undefined, more = true; more; more = Boolean(after)) {
    const page = await bus.call("kernel.dlq.list", { after });
    letters.push(...page.letters);
    after = page.next ?? undefined;
  }
  return letters;
}

function account(dir, accepted, letters) {
  const read = (id) =>
    existsSync(join(dir, `${id}.handled`))
      ? readFileSync(join(dir, `${id}.handled`), "utf8")
          .split("\n")
          .slice(0, -1)
          .map(Number)
      : [];
  const runs = [...read("loose"), ...read("ordered")];
  const handled = new Set(runs);
  const dead = new Set(letters.map(({ event }) => event.payload.number));
  // A crash repeats events, so order is judged by the first time that each one was handled.
  const latest = new Map();
  let outOfOrder = 0;
  for (const number of new Set(read("ordered"))) {
    if (number < (latest.get(keyOf(number)) ?? 0)) outOfOrder++;
    else latest.set(keyOf(number), number);
  }
  return {
    accepted: accepted.size,
    handled: handled.size,
    duplicated: runs.length - handled.size,
    deadLettered: dead.size,
    healthyDeadLettered: [...dead].filter((number) => number % 499 !== 0 && number % 20011 !== 1500).length,
    lost: [...accepted].filter((number) => !handled.has(number) && !dead.has(number)).length,
    outOfOrder,
  };
}

/** A copy of the built package whose plugin runtime skips the write of a dead letter, and acknowledges anyway. */
function sabotagedCopy(dir) {
  const root = join(dir, "sabotaged");
  for (const name of ["dist", "proto", "deploy", "package.json"])
    if (existsSync(join(ROOT, name))) cpSync(join(ROOT, name), join(root, name), { recursive: true });
  symlinkSync(join(ROOT, "node_modules"), join(root, "node_modules"));
  const write = /await this\.#\w+\(\w+,"dead letter"\)/;
  const file = readdirSync(join(root, "dist/runtime"))
    .map((name) => join(root, "dist/runtime", name))
    .find((path) => write.test(readFileSync(path, "utf8")));
  if (!file) throw new Error("The write of a dead letter was not found in dist/runtime.");
  writeFileSync(file, readFileSync(file, "utf8").replace(write, "true"));
  return root;
}

function signalIfAlive(pid, signal) {
  try {
    process.kill(pid, signal);
  } catch {
    // A poison event or the watchdog got there first.
  }
}
