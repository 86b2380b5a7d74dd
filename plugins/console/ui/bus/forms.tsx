import type { VNode } from "preact";
import { useId, useState } from "preact/hooks";
import { ApiError, request } from "../api/client.js";
import type { Schema } from "../api/shapes.js";
import { Problem } from "../parts/feedback.js";
import { Form, JsonField, TextField } from "../parts/form.js";
import { Card } from "../parts/layout.js";
import { useAction } from "../state/action.js";
import { useKernel } from "../state/kernel.js";
import { indent, TypedJson } from "../text/json.js";

const BLANKS: Record<string, unknown> = { string: "", number: 0, integer: 0, boolean: false, array: [] };

export function CallForm(): VNode {
  const served = useKernel().catalog.flatMap(({ manifest }) => Object.entries(manifest.capabilities));
  const call: Props["send"] = async (base, key, body) => {
    const response = await request(`${base}/capabilities/${encodeURIComponent(key)}`, { body });
    return <pre class="code">{indent(await response.text())}</pre>;
  };
  const schemas = new Map(served.map(([key, { input }]) => [key, input]));
  return (
    <SendForm
      title="Call a capability"
      verb="Call"
      keyLabel="Capability"
      bodyLabel="Input"
      schemas={schemas}
      send={call}
    />
  );
}

export function PublishForm(): VNode {
  const declared = useKernel().catalog.flatMap(({ manifest }) => Object.entries(manifest.publishes));
  const publish: Props["send"] = async (base, eventKey, payload) => {
    const { id }: { id: string } = await (
      await request(`${base}/events/publish`, { body: { eventKey, payload } })
    ).json();
    return (
      <p class="muted">
        Published as <code>{id}</code>
      </p>
    );
  };
  const schemas = new Map(declared.flatMap(([key, { schema }]) => (/[*>]/.test(key) ? [] : [[key, schema] as const])));
  return (
    <SendForm
      title="Publish an event"
      verb="Publish"
      keyLabel="Key"
      bodyLabel="Payload"
      schemas={schemas}
      send={publish}
    />
  );
}

interface Props {
  title: string;
  verb: string;
  keyLabel: string;
  bodyLabel: string;
  /** The keys to suggest. */
  schemas: Map<string, Schema | undefined>;
  /** `base` is the path of the workspace. Returns what to show for the answer. */
  send(base: string, key: string, body: TypedJson): Promise<VNode>;
}

function SendForm({ title, verb, keyLabel, bodyLabel, schemas, send }: Props): VNode {
  const [key, setKey] = useState("");
  const [workspace, setWorkspace] = useState("default");
  const [typed, setTyped] = useState<string | undefined>(undefined);
  const [answer, setAnswer] = useState<VNode | undefined>(undefined);
  const { busy, error, run } = useAction();
  const list = useId();
  const body = typed ?? JSON.stringify(skeletonOf(schemas.get(key)), null, 2);
  const submit = async (): Promise<void> => {
    setAnswer(undefined);
    const base = `/api/workspaces/${encodeURIComponent(workspace.trim())}`;
    setAnswer(await send(base, key.trim(), new TypedJson(body.trim() || "{}", `The ${bodyLabel.toLowerCase()}`)));
  };
  return (
    <Card title={title}>
      <Form class="stack padded" onSubmit={() => run(submit)}>
        <div class="entry">
          <TextField label={keyLabel} value={key} onChange={setKey} list={list} required />
          <TextField label="Workspace" value={workspace} onChange={setWorkspace} required />
        </div>
        <datalist id={list}>
          {[...schemas.keys()].sort().map((each) => (
            <option key={each} value={each} />
          ))}
        </datalist>
        <JsonField label={bodyLabel} rows={4} value={body} onChange={setTyped} />
        <div class="row">
          <button type="submit" class="primary" aria-busy={busy}>
            {verb}
          </button>
        </div>
        <Problem error={error instanceof ApiError ? `${error.code}: ${error.message}` : error} />
        {answer && <div role="status">{answer}</div>}
      </Form>
    </Card>
  );
}

/** A value with the fields that the schema requires, to be filled in. */
function skeletonOf({ type, properties, required = [], enum: choices, default: preset }: Schema = {}): unknown {
  const fields = required.map((name) => [name, skeletonOf(properties?.[name])]);
  return preset ?? choices?.[0] ?? BLANKS[String(type)] ?? Object.fromEntries(fields);
}
