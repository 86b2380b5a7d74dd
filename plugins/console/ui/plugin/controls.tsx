import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { control } from "../api/client.js";
import type { PluginStatus } from "../api/shapes.js";
import { Dialog } from "../parts/dialog.js";
import { Problem } from "../parts/feedback.js";
import { useAction } from "../state/action.js";
import { UploadDialog } from "./upload-dialog.js";

type Question = "stop" | "disable" | "rollback";

export function Controls({ plugin, previous }: { plugin: PluginStatus; previous: string | undefined }): VNode {
  const { id, state, version } = plugin;
  const [open, setOpen] = useState<Question | "upload" | undefined>(undefined);
  const action = useAction();
  const questions = {
    stop: { verb: "Stop", effect: "Plugins that need it stop first. Its events wait until it is started again." },
    disable: {
      verb: "Disable",
      effect: "It stays off until it is enabled. The events that wait for it become dead letters.",
    },
    rollback: { verb: "Roll back", effect: `Version ${previous} takes over from ${version}.` },
  };
  const isAtRest = ["stopped", "failed", "blocked", "disabled"].includes(state);
  const [command, verb] =
    state === "disabled" ? ["enable", "Enable"] : isAtRest ? ["start", "Start"] : ["restart", "Restart"];
  const ask = (question: Question): VNode => (
    <button type="button" onClick={() => setOpen(question)}>
      {questions[question].verb}
    </button>
  );
  const close = (): void => setOpen(undefined);
  return (
    <>
      <button
        type="button"
        class={isAtRest ? "primary" : undefined}
        aria-busy={action.busy}
        onClick={() => action.run(() => control(`plugin.${command}`, { id }))}
      >
        {verb}
      </button>
      {!isAtRest && ask("stop")}
      {state !== "disabled" && ask("disable")}
      <button type="button" onClick={() => setOpen("upload")}>
        Upload a version
      </button>
      {previous && ask("rollback")}
      <Problem error={action.error} />
      {open === "upload" && <UploadDialog expected={id} onClose={close} />}
      {open && open !== "upload" && (
        <Dialog
          title={`${questions[open].verb} ${id}?`}
          verb={questions[open].verb}
          danger={open !== "rollback"}
          onConfirm={() => control(`plugin.${open}`, { id })}
          onClose={close}
        >
          <p>{questions[open].effect}</p>
          {(id === "gateway" || id === "console") && open !== "rollback" && (
            <p class="notice warn">
              This console goes with it. To get it back, run "kernel plugin {open === "stop" ? "start" : "enable"} {id}
              ".
            </p>
          )}
        </Dialog>
      )}
    </>
  );
}
