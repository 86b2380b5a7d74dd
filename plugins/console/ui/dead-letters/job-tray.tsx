import type { VNode } from "preact";
import { Problem } from "../parts/feedback.js";
import { linkTo } from "../state/route.js";
import { useStore } from "../state/store.js";
import { formatCount, formatNames, plural } from "../text/format.js";
import { dismiss, type Job, jobs } from "./jobs.js";

export function JobTray(): VNode {
  return (
    <section class="tray" aria-label="Progress" aria-live="polite">
      {useStore(jobs).map((job) => (
        <Progress key={job.id} job={job} />
      ))}
    </section>
  );
}

function Progress({ job }: { job: Job }): VNode {
  const { kind, phase, done, total, outcome, left, error, halt } = job;
  const { succeeded = 0, failedAgain = 0, pending = done, waitingFor = [] } = outcome ?? {};
  const tone = error || failedAgain > 0 ? "bad" : left.size > 0 ? "warn" : "good";
  const verbs = kind === "replay" ? ["Replaying", "Replayed"] : ["Discarding", "Discarded"];
  return (
    <div class={`card job stack ${phase === "over" ? tone : ""}`}>
      <div class="row apart">
        <strong>
          {phase === "sweeping"
            ? `${verbs[0]}: ${formatCount(done)} of ${formatCount(Math.max(total, done))}`
            : `${verbs[1]} ${plural(done, "dead letter")}`}
        </strong>
        <button type="button" class="quiet" onClick={() => (phase === "sweeping" ? halt.abort() : dismiss(job))}>
          {phase === "sweeping" ? "Stop" : "Close"}
        </button>
      </div>
      {phase !== "over" && (
        <progress aria-label={verbs[0]} value={phase === "sweeping" ? done / total : 1 - pending / done} />
      )}
      {kind === "replay" && phase !== "sweeping" && done > 0 && (
        <p class="row">
          <span class={`badge ${succeeded > 0 ? "good" : "idle"}`}>{formatCount(succeeded)} succeeded</span>
          {failedAgain > 0 && (
            <a class="badge bad" href={linkTo("dead-letters")}>
              {formatCount(failedAgain)} failed again
            </a>
          )}
          {pending > 0 && <span class="badge idle">{formatCount(pending)} pending</span>}
        </p>
      )}
      {waitingFor.length > 0 && <p class="muted">Waiting for {formatNames(waitingFor)}.</p>}
      {[...left].map(([reason, count]) => (
        <p key={reason} class="muted">
          {formatCount(count)} skipped: {reason}
        </p>
      ))}
      <Problem error={error} />
    </div>
  );
}
