import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { BusPage } from "../bus/page.js";
import { JobTray } from "../dead-letters/job-tray.js";
import { dismiss, jobs } from "../dead-letters/jobs.js";
import { LetterPage } from "../dead-letters/letter-page.js";
import { DeadLettersPage } from "../dead-letters/page.js";
import { OverviewPage } from "../overview/page.js";
import { Empty, Loading } from "../parts/feedback.js";
import { FramePage } from "../plugin/frame-page.js";
import { PluginPage } from "../plugin/page.js";
import { kernel, outage, watchKernel } from "../state/kernel.js";
import { type Route, route } from "../state/route.js";
import { session } from "../state/session.js";
import { useStore } from "../state/store.js";
import { Sidebar } from "./sidebar.js";
import { SignIn } from "./sign-in.js";

export function App(): VNode {
  const current = useStore(session);
  if (current.phase === "checking") return <Loading>Signing in…</Loading>;
  return current.phase === "out" ? <SignIn problem={current.problem} /> : <Shell roles={current.access.roles} />;
}

function Shell({ roles }: { roles: string[] }): VNode {
  const [known, fault, current] = [useStore(kernel), useStore(outage), useStore(route)];
  const main = useRef<HTMLElement>(null);
  const page = current.path.slice(0, 2).join("/");
  const shown = useRef(page);
  useEffect(() => {
    const lifetime = new AbortController();
    void watchKernel(lifetime.signal);
    return () => {
      lifetime.abort();
      jobs.value.forEach(dismiss);
    };
  }, []);
  useEffect(() => {
    if (shown.current === page) return;
    shown.current = page;
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [page]);

  return (
    <div class="shell">
      <button type="button" class="skip" onClick={() => main.current?.focus()}>
        Skip to the page
      </button>
      <Sidebar roles={roles} />
      <main ref={main} tabIndex={-1}>
        {fault && (
          <div class="notice warn outage" role="alert">
            <p>
              <strong>Reconnecting…</strong> {fault.message} What you see may be out of date.
            </p>
          </div>
        )}
        {known ? <Page key={page} {...current} /> : <Loading />}
      </main>
      <JobTray />
    </div>
  );
}

function Page({ path: [section, id, part], query }: Route): VNode {
  if (section === undefined) return <OverviewPage />;
  if (section === "bus") return <BusPage />;
  if (section === "dead-letters") return id ? <LetterPage id={id} /> : <DeadLettersPage query={query} />;
  if (section === "plugins" && id) return <PluginPage id={id} tab={part} workspace={query.workspace} />;
  if (section === "pages" && id) return <FramePage id={id} index={Number(part)} />;
  return (
    <Empty title="There is no such page">
      Go to the <a href="#/">overview</a>.
    </Empty>
  );
}
