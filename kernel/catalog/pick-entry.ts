import { CapabilityError } from "../../proto/errors.js";
import type { CatalogEntry } from "./entry.js";

/** The entry with this id, if any. A copy that a list switches off makes way for another; two that are on are a conflict. */
export function pickEntry(entries: CatalogEntry[], id: string): CatalogEntry | undefined {
  const copies = entries.filter((entry) => entry.id === id);
  const [entry, double] = copies.filter(({ disabled }) => !disabled);
  if (!entry || !double) return entry ?? copies[0];
  throw new CapabilityError("CONFLICT", `${entry.file} and ${double.file} both have the id ${id}. Remove one.`);
}
