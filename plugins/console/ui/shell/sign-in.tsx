import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { Problem } from "../parts/feedback.js";
import { Form, TextField } from "../parts/form.js";
import { PageHeader } from "../parts/layout.js";
import { useAction } from "../state/action.js";
import { signIn } from "../state/session.js";

export function SignIn({ problem }: { problem: string | undefined }): VNode {
  const [token, setToken] = useState("");
  const action = useAction();
  return (
    <main class="sign-in card stack">
      <img src="icon.svg" alt="" width="36" height="36" />
      <PageHeader title="Sign in" summary="Run this in your project, and open its link." />
      <pre class="code">kernel console</pre>
      <Problem error={problem} />
      <Form class="stack" onSubmit={() => action.run(() => signIn(token.trim()))}>
        <TextField label="Or paste a token" value={token} onChange={setToken} secret required />
        <button type="submit" class="primary" aria-busy={action.busy}>
          Sign in
        </button>
      </Form>
    </main>
  );
}
