import type { VNode } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import type { Filters } from "../api/shapes.js";
import { Choice, Form, TextField } from "../parts/form.js";
import { useKernel } from "../state/kernel.js";
import { goTo } from "../state/route.js";

const NAMES = ["group", "plugin", "key", "workspace", "reason", "error", "since"] as const;
const REASONS = ["failed", "rejected", "timeout", "crashed", "invalid", "unsubscribed"];
const AGES = { "": "Any time", "15m": "Last 15 minutes", "1h": "Last hour", "24h": "Last day", "7d": "Last week" };

export function filtersIn(query: Record<string, string | undefined>): Filters {
  return Object.fromEntries(NAMES.flatMap((name) => (query[name]?.trim() ? [[name, query[name].trim()]] : [])));
}

/** The filters live in the address, so that a view can be shared. A choice applies at once, and text on Enter. */
export function FilterBar({ filters }: { filters: Filters }): VNode {
  const { plugins } = useKernel().status;
  const [draft, setDraft] = useState(filters);
  useLayoutEffect(() => setDraft(filters), [JSON.stringify(filters)]);
  const apply = (changes: Filters = {}): void => goTo("dead-letters", filtersIn({ ...draft, ...changes }));
  const text = (name: keyof Filters, label: string, placeholder: string): VNode => (
    <TextField
      label={label}
      placeholder={placeholder}
      value={draft[name] ?? ""}
      onChange={(value) => setDraft({ ...draft, [name]: value })}
    />
  );
  const choice = (name: keyof Filters, label: string, options: [string, string][]): VNode => (
    <Choice label={label} options={options} value={draft[name] ?? ""} onChange={(value) => apply({ [name]: value })} />
  );
  const anyOf = (names: string[]): [string, string][] => ["", ...names].map((name) => [name, name || "Any"]);
  return (
    <Form class="filters" onSubmit={apply}>
      {text("error", "Error", "Contains…")}
      {text("key", "Event", "order.*")}
      {text("workspace", "Workspace", "Any")}
      {choice("plugin", "Plugin", anyOf(plugins.map(({ id }) => id)))}
      {choice("reason", "Reason", anyOf(REASONS))}
      {choice("since", "Failed", Object.entries(AGES))}
      <button type="submit">Filter</button>
    </Form>
  );
}
