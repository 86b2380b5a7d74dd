import fc from "fast-check";
import { expect, test } from "vitest";
import { checkManifest } from "../../../kernel/catalog/manifest.js";
import { resolvePlugins } from "../../../kernel/catalog/resolve.js";

function entry(id, fields = {}, more = {}) {
  const { manifest, problems } = checkManifest({ id, version: "1.0.0", ...fields }, id);
  expect(problems).toEqual([]);
  return { id, manifest, dir: id, file: `plugins/${id}/plugin.yaml`, origin: "folder", problems, ...more };
}

function resolve(entries, bindings = {}) {
  return Object.fromEntries(resolvePlugins(entries, bindings).map(({ entry, ...rest }) => [entry.id, rest]));
}

test("one pass reports every problem, and blocks nobody else", () => {
  const result = resolve([
    entry("contacts", { version: "1.4.0" }),
    entry("crm", { requires: "^2", dependencies: { contacts: "^2.0.0", contcats: "*" }, conflicts: ["contacts"] }),
    entry("reports", { dependencies: ["crm", "off"] }),
    entry("off", {}, { disabled: "Listed." }),
    ...[entry("a", { dependencies: ["b"] }), entry("b", { dependencies: ["c"] }), entry("c", { dependencies: ["a"] })],
    ...[entry("twin"), entry("twin", {}, { file: "more/twin/plugin.yaml" })],
    entry("notes", { resources: ["note"], needs: ["mail.send"] }),
  ]);
  const texts = (...parts) => parts.map((part) => expect.stringContaining(part));
  expect(result.crm.problems).toEqual(
    texts(
      "requires plugin API ^2",
      "needs contacts ^2.0.0, but 1.4.0 is installed",
      "not installed. Did you mean contacts?",
      "conflicts with contacts",
    ),
  );
  expect(result.reports.problems).toEqual(texts("crm, which is blocked", "off, which is disabled"));
  expect(result.b.problems).toEqual(texts("b -> c -> a -> b"));
  expect(result.twin.problems).toEqual(texts("more/twin/plugin.yaml and plugins/twin/plugin.yaml"));
  expect(result.notes.problems).toEqual(
    texts("needs resources, which is not installed", "mail.send, which no plugin serves"),
  );
  expect([result.contacts.problems, result.off.problems]).toEqual([[], []]);
});

test("mutual optional dependencies run together, and each alone", () => {
  const pair = [
    entry("calendar", { optionalDependencies: ["contacts"] }),
    entry("contacts", { optionalDependencies: ["calendar"] }),
  ];
  expect(resolve(pair)).toEqual({
    calendar: { problems: [], requires: [], after: ["contacts"] },
    contacts: { problems: [], requires: [], after: [] },
  });
  for (const one of pair) expect(resolve([one])[one.id]).toEqual({ problems: [], requires: [], after: [] });
});

test("a need goes to the bound provider, or else the lowest usable one", () => {
  const provider = (id, order, fields = {}) => entry(id, { capabilities: { "mail.send": { order } }, ...fields });
  const entries = [
    entry("app", { needs: ["mail.send"] }),
    provider("x", 2),
    provider("y", 1, { dependencies: ["z"] }),
    entry("z"),
  ];
  entries.push(provider("broken", 0, { dependencies: ["absent"] }));
  expect(resolve(entries).app).toEqual({ problems: [], requires: ["y"], after: ["x"] });
  expect(resolve(entries, { "mail.send": "x" }).app).toEqual({ problems: [], requires: ["x"], after: ["y"] });
  expect(resolve(entries, { "mail.send": "z" }).app.problems[0]).toContain("bound to z");
});

// The oracle shares no code with the resolver: versions are whole numbers, and each range is the set that it holds.
const IDS = ["a", "b", "c", "d", "e"];
const RANGES = { "*": [1, 2], "^1": [1], ">=2": [2], "[1.0,2.0)": [1], "(,2.0]": [1, 2] };
const rarely = (value, otherwise) =>
  fc.oneof({ arbitrary: value, weight: 1 }, { arbitrary: fc.constant(otherwise), weight: 7 });
const links = fc.dictionary(fc.constantFrom(...IDS, "virtual"), fc.constantFrom("*", "*", ...Object.keys(RANGES)), {
  maxKeys: 2,
});
const plugin = fc.record({
  version: fc.constantFrom(1, 1, 2),
  dependencies: fc.oneof(links, fc.constant({})),
  optionalDependencies: fc.oneof(links, fc.constant({})),
  conflicts: rarely(links, {}),
  provides: fc.constantFrom({}, { virtual: 1 }, { virtual: 2 }, { a: 2 }),
  capabilities: fc.constantFrom({}, { key: { order: 0 } }, { key: { order: 1 } }),
  needs: fc.constantFrom([], [], ["key"]),
  disabled: rarely(fc.constant("off"), undefined),
  broken: rarely(fc.constant(true), false),
});
const worlds = fc.record({
  plugins: fc
    .array(plugin, { minLength: 3, maxLength: IDS.length })
    .map((list) => list.map((each, index) => ({ ...each, id: IDS[index] }))),
  bound: rarely(fc.constantFrom(...IDS), undefined),
});

function offers(others, name, range) {
  return others.filter((other) => RANGES[range].includes(other.id === name ? other.version : other.provides[name]));
}

function canStart(one, started, { plugins, bound }) {
  const present = plugins.filter((other) => other !== one && !other.disabled);
  const serves = (other) => other.capabilities.key && (bound === undefined || bound === other.id);
  return (
    !one.disabled &&
    !one.broken &&
    Object.entries(one.dependencies).every(([name, range]) => offers(started, name, range).length > 0) &&
    Object.entries(one.optionalDependencies).every(
      ([name, range]) => offers(present, name, "*").length === 0 || offers(present, name, range).length > 0,
    ) &&
    Object.entries(one.conflicts).every(([name, range]) => offers(present, name, range).length === 0) &&
    (one.needs.length === 0 || [one, ...started].some(serves))
  );
}

/** Tries every start order, and returns the ids that start in any. */
function oracle(world, started = []) {
  const next = world.plugins.filter((one) => !started.includes(one) && canStart(one, started, world));
  return new Set([...started.map(({ id }) => id), ...next.flatMap((one) => [...oracle(world, [...started, one])])]);
}

test("agrees with trying every start order", () => {
  const seen = { linked: 0, cycles: 0 };
  fc.assert(
    fc.property(worlds, (world) => {
      const entries = world.plugins.map(({ id, disabled, broken, ...fields }) =>
        entry(id, fields, { disabled, problems: broken ? ["broken"] : [] }),
      );
      const bindings = world.bound ? { key: world.bound } : {};
      const resolutions = resolvePlugins(entries, bindings);
      const usable = resolutions.filter(({ entry, problems }) => !entry.disabled && problems.length === 0);
      const usableIds = usable.map(({ entry }) => entry.id);
      expect(usableIds).toEqual([...oracle(world)].sort());
      expect(resolvePlugins(entries.toReversed(), bindings)).toEqual(resolutions);

      const named = (ids) => world.plugins.filter(({ id }) => ids.includes(id));
      for (const { entry, requires } of usable) {
        expect(usableIds).toEqual(expect.arrayContaining(requires));
        expect(canStart(named([entry.id])[0], named(requires), world)).toBe(true);
        seen.linked += requires.length;
      }
      const ordered = new Set();
      for (const _ of resolutions) {
        for (const { entry, requires, after } of resolutions)
          if ([...requires, ...after].every((id) => ordered.has(id))) ordered.add(entry.id);
      }
      expect(ordered.size).toBe(resolutions.length);
      seen.cycles += resolutions.filter(({ problems }) => problems.join().includes("cycle")).length;
    }),
    { seed: 4, numRuns: 800 },
  );
  expect(Math.min(seen.linked, seen.cycles)).toBeGreaterThan(200);
});
