import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { ApiError, control } from "../api/client.js";
import type { Schema } from "../api/shapes.js";
import { Empty, Problem } from "../parts/feedback.js";
import { Form } from "../parts/form.js";
import { useAction } from "../state/action.js";
import { useKernel } from "../state/kernel.js";
import { linkTo } from "../state/route.js";
import { mayControl } from "../state/session.js";
import { changesOf, type Field, fieldsOf } from "./fields.js";
import { Setting } from "./setting.js";

interface Props {
  id: string;
  workspace: string | undefined;
  schema: Schema;
  values: object;
  /** The values of all workspaces. */
  shared: object;
}

/** Sends only what was edited, so that the rest keeps following its default, its file or the shared value. */
export function SettingsForm({ id, workspace, schema, values, shared }: Props): VNode {
  const { deadLetters } = useKernel().status;
  const [saved, setSaved] = useState<object | undefined>(undefined);
  const [edits, setEdits] = useState(new Map<string, string>());
  const action = useAction();
  const fields = fieldsOf(schema, saved ?? values);
  if (fields.length === 0) return <Empty title="Its schema names no settings">Set any with kernel config set.</Empty>;

  const inherited = new Map(fieldsOf(schema, shared).map(({ name, value }) => [name, value]));
  const isOwn = ({ name, value, secret, schema: { default: preset } }: Field): boolean =>
    secret ? value !== undefined : JSON.stringify(value) !== JSON.stringify(workspace ? inherited.get(name) : preset);
  const edit = (name: string, text: string | undefined): void => {
    const next = new Map(edits);
    if (text === undefined) next.delete(name);
    else next.set(name, text);
    setEdits(next);
  };
  const save = async (): Promise<void> => {
    if (edits.size === 0) return;
    setSaved(await control<object>("config.set", { id, workspace, ...changesOf(fields, edits) }));
    setEdits(new Map());
  };
  const faults = action.error instanceof ApiError ? action.error.fieldErrors : [];
  return (
    <Form onSubmit={() => action.run(save)}>
      {fields.map((field) => (
        <Setting
          key={field.name}
          field={field}
          edited={edits.get(field.name)}
          isOwn={isOwn(field)}
          fault={faults.find((each) => each.field === field.name)?.message}
          onEdit={(text) => edit(field.name, text)}
        />
      ))}
      <Problem error={action.error} />
      {mayControl() && (
        <footer class="row">
          <button type="submit" class="primary" aria-disabled={edits.size === 0} aria-busy={action.busy}>
            Save
          </button>
          <span role="status" class="muted">
            {saved && edits.size === 0 && (
              <>
                Saved.{" "}
                {deadLetters > 0 && (
                  <a href={linkTo("dead-letters", { plugin: id, workspace })}>Go to its dead letters</a>
                )}
              </>
            )}
          </span>
        </footer>
      )}
    </Form>
  );
}
