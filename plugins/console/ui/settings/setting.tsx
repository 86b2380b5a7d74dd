import type { VNode } from "preact";
import { useId } from "preact/hooks";
import { mayControl } from "../state/session.js";
import { type Field, textOf } from "./fields.js";

interface Props {
  field: Field;
  /** Undefined while it is untouched, and empty when it is to be unset. */
  edited: string | undefined;
  /** Whether it differs from what it would fall back to. */
  isOwn: boolean;
  fault: string | undefined;
  onEdit(text: string | undefined): void;
}

export function Setting(props: Props): VNode {
  const { field, edited, isOwn, fault, onEdit } = props;
  const { name, schema, required, secret, value } = field;
  const id = useId();
  return (
    <div class="setting">
      <div>
        <label for={id}>{schema.title ?? name}</label>
        {required && <span class="chip">required</span>}
        {secret && <span class="chip">secret</span>}
        <p id={`${id}-about`} class="muted">
          {schema.description}
        </p>
      </div>
      <div>
        {mayControl() ? (
          <div class="entry">
            <Input id={id} {...props} />
            {(isOwn || edited !== undefined) && (
              <button type="button" class="quiet" onClick={() => onEdit(edited === undefined ? "" : undefined)}>
                {edited === undefined ? "Reset" : "Undo"}
                <span class="unseen"> {name}</span>
              </button>
            )}
          </div>
        ) : (
          <output id={id}>{value === undefined ? "Not set" : secret ? "Set, and hidden" : textOf(field)}</output>
        )}
        {edited === "" && <p class="muted">Saving removes the stored value, and the one beneath it applies.</p>}
        {fault && <p class="fault">It {fault}.</p>}
      </div>
    </div>
  );
}

function Input({ id, field, edited, fault, onEdit }: Props & { id: string }): VNode {
  const { kind, choices, secret, value } = field;
  const original = textOf(field);
  const shared = {
    id,
    value: edited ?? original,
    "aria-describedby": `${id}-about`,
    "aria-invalid": fault !== undefined,
    onInput: ({ currentTarget: { value: text } }: { currentTarget: { value: string } }) =>
      onEdit(text === original ? undefined : text),
  };
  if (secret) {
    const hint = value === undefined ? "Not set" : "Set. Type to replace it";
    return (
      <input
        {...shared}
        type="password"
        autocomplete="new-password"
        placeholder={kind === "json" ? `${hint} (JSON)` : hint}
      />
    );
  }
  if (kind === "choice") {
    return (
      <select {...shared}>
        {shared.value === "" && <option value="">Not set</option>}
        {choices.map((choice) => (
          <option key={JSON.stringify(choice)} value={JSON.stringify(choice)}>
            {typeof choice === "string" ? choice : JSON.stringify(choice)}
          </option>
        ))}
      </select>
    );
  }
  // A one-line input would drop the line breaks.
  if (kind === "json" || original.includes("\n"))
    return <textarea {...shared} rows={3} spellcheck={false} placeholder={kind === "json" ? "JSON" : ""} />;
  return <input {...shared} type="text" autocomplete="off" spellcheck={false} placeholder="Not set" />;
}
