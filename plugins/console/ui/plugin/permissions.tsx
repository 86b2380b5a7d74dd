import type { VNode } from "preact";
import type { Permissions, PluginInfo } from "../api/shapes.js";
import { Empty } from "../parts/feedback.js";
import { Card } from "../parts/layout.js";

const KINDS: Record<keyof Permissions, string> = {
  calls: "Calls",
  publishes: "Publishes",
  subscribes: "Subscribes to",
  intercepts: "Intercepts",
  env: "Reads variables",
  privileged: "Controls, if granted",
};

export function PermissionCards({ info: { manifest, permissions } }: { info: PluginInfo }): VNode {
  if (!manifest || !permissions) return <Empty title="Its manifest cannot be read">Correct the fault above.</Empty>;
  const served = Object.entries<{ permission?: string; public?: boolean }>({
    ...manifest.capabilities,
    ...manifest.http,
  });
  return (
    <>
      <Card title="What it may do">
        <PermissionList permissions={permissions} />
      </Card>
      <Card title="Who may use it over HTTP">
        {served.length === 0 && <Empty title="It serves no capabilities or endpoints" />}
        <dl class="pairs">
          {served.map(([key, { permission, public: isPublic }]) => (
            <div key={key}>
              <dt>
                <code>{key}</code>
              </dt>
              <dd>{permission ? <code class="chip">{permission}</code> : isPublic ? "Anyone" : "Any token"}</dd>
            </div>
          ))}
        </dl>
      </Card>
    </>
  );
}

export function PermissionList({ permissions, added }: { permissions: Permissions; added?: Permissions }): VNode {
  const kinds = (Object.keys(KINDS) as (keyof Permissions)[]).filter((kind) => permissions[kind].length > 0);
  if (kinds.length === 0) return <Empty title="It asks for no permissions" />;
  return (
    <dl class="pairs">
      {kinds.map((kind) => (
        <div key={kind}>
          <dt>{KINDS[kind]}</dt>
          <dd class="row">
            {permissions[kind].map((key) => (
              <code key={key} class={added?.[kind].includes(key) ? "chip warn" : "chip"}>
                {key}
                {added?.[kind].includes(key) && " (new)"}
              </code>
            ))}
          </dd>
        </div>
      ))}
    </dl>
  );
}
