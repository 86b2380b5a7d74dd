import type { VNode } from "preact";
import type { Filters, Group } from "../api/shapes.js";
import { Age } from "../parts/age.js";
import { useKernel } from "../state/kernel.js";
import { linkTo } from "../state/route.js";
import { mayControl } from "../state/session.js";
import { formatNames, plural } from "../text/format.js";
import { DiscardButton, ReplayButton } from "./buttons.js";

/** The dead letters that share a cause. With `brief`, it offers the plugin's settings in place of a discard. */
export function Cause({ group, filters, brief }: { group: Group; filters: Filters; brief?: boolean }): VNode {
  const { id, count, error, plugins, keys, lastFailedAt } = group;
  const [plugin] = plugins;
  const hasSettings = useKernel().catalog.some(({ manifest }) => manifest.id === plugin && manifest.config);
  const selector = { ...filters, group: id };
  return (
    <div class="item">
      <span class="badge bad">{plural(count, "dead letter")}</span>
      <div>
        <a class="title clamp" href={linkTo("dead-letters", selector)}>
          {error.message || error.code}
        </a>
        <p class="muted">
          <a href={linkTo(`plugins/${plugin}`)}>{formatNames(plugins)}</a> could not handle{" "}
          <code>{formatNames(keys)}</code> · <Age time={lastFailedAt} />
        </p>
      </div>
      <div class="row">
        {brief && hasSettings && (
          <a class="button" href={linkTo(`plugins/${plugin}/settings`)}>
            Settings
          </a>
        )}
        {mayControl() && !brief && <DiscardButton selector={selector}>Discard</DiscardButton>}
        {mayControl() && (
          <ReplayButton selector={selector} count={count} primary>
            Replay
          </ReplayButton>
        )}
      </div>
    </div>
  );
}
