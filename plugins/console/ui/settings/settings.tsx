import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { control } from "../api/client.js";
import type { Schema } from "../api/shapes.js";
import { Dialog } from "../parts/dialog.js";
import { Empty, Loaded } from "../parts/feedback.js";
import { Choice, TextField } from "../parts/form.js";
import { Card } from "../parts/layout.js";
import { useQuery } from "../state/query.js";
import { goTo } from "../state/route.js";
import { SettingsForm } from "./form.js";

/** No workspace can have this name. */
const ANOTHER = "+";

export function Settings({ id, schema, workspace }: { id: string; schema?: Schema; workspace?: string }): VNode {
  const [typed, setTyped] = useState<string | undefined>(undefined);
  const known = useQuery((signal) => control<{ workspace: string }[]>("workspace.list", {}, signal), "", workspace);
  const query = useQuery(async (signal) => {
    const shared = await control<object>("config.get", { id }, signal);
    return { shared, values: workspace ? await control<object>("config.get", { id, workspace }, signal) : shared };
  }, `${id} ${workspace}`);
  if (!schema) {
    return (
      <Card title="Settings">
        <Empty title="It has no settings">A config schema in its manifest becomes a form here.</Empty>
      </Card>
    );
  }
  const show = (name: string | undefined): void => goTo(`plugins/${id}/settings`, { workspace: name?.trim() });
  const names = (known.data ?? []).map((each) => each.workspace).filter((name) => name !== "*");
  const picker = (
    <Choice
      label="Workspace"
      bare
      value={workspace ?? ""}
      onChange={(name) => (name === ANOTHER ? setTyped("") : show(name))}
      options={[
        ["", "All workspaces"],
        ...names.map((name): [string, string] => [name, name]),
        [ANOTHER, "Another workspace…"],
      ]}
    />
  );
  return (
    <Card title={workspace ? `Settings in ${workspace}` : "Settings"} tools={picker}>
      <Loaded query={query}>
        {(loaded) => <SettingsForm key={workspace} id={id} workspace={workspace} schema={schema} {...loaded} />}
      </Loaded>
      {typed !== undefined && (
        <Dialog
          title="Settings in another workspace"
          verb="Show"
          onConfirm={async () => show(typed)}
          onClose={() => setTyped(undefined)}
        >
          <TextField label="Name" value={typed} onChange={setTyped} required />
        </Dialog>
      )}
    </Card>
  );
}
