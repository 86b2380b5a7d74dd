import type { VNode } from "preact";
import { PageHeader } from "../parts/layout.js";
import { mayCall, mayPublish } from "../state/session.js";
import { CallForm, PublishForm } from "./forms.js";
import { Tail } from "./tail.js";

export function BusPage(): VNode {
  return (
    <>
      <PageHeader title="Bus" summary="Events from every workspace, as they happen." />
      <div class="columns bus">
        <Tail />
        {mayCall() && (
          <div class="stack">
            {mayPublish() && <PublishForm />}
            <CallForm />
          </div>
        )}
      </div>
    </>
  );
}
