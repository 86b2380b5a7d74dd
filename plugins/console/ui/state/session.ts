import { authorize, control, isPassing, request } from "../api/client.js";
import { pause } from "../api/pause.js";
import type { Access } from "../api/shapes.js";
import { overlaps } from "../text/patterns.js";
import { Store } from "./store.js";

export type Session = { phase: "checking" } | { phase: "out"; problem?: string } | { phase: "in"; access: Access };

const TOKEN = "busbar.token";
/** The id of a token that was made for this tab alone. */
const OWN_ID = "busbar.tokenId";

export const session = new Store<Session>({ phase: "checking" });

export async function signIn(given: string, { once = false } = {}): Promise<void> {
  if (once) session.set({ phase: "checking" });
  try {
    if (!/^[!-~]+$/.test(given)) throw new Error("That is not a token. Paste it again, with nothing around it.");
    const { token, id }: { token: string; id?: string } = once
      ? await (await request("/api/token/exchange", { body: { token: given }, token: "" })).json()
      : { token: given };
    await enter(token);
    sessionStorage.setItem(TOKEN, token);
    sessionStorage.setItem(OWN_ID, id ?? "");
  } catch (error) {
    // A link that is opened twice in one tab should not end the session that it began.
    if (once && sessionStorage.getItem(TOKEN)) return resumeSession();
    leave((error as Error).message);
  }
}

/** Takes up this tab's earlier session, and waits for a kernel that is restarting. */
export async function resumeSession(): Promise<void> {
  const token = sessionStorage.getItem(TOKEN);
  if (!token) return leave();
  try {
    await enter(token);
  } catch (error) {
    if (isPassing(error)) return pause(1000).then(resumeSession);
    leave((error as Error).message);
  }
}

export function signOut(): void {
  const id = sessionStorage.getItem(OWN_ID);
  // If this fails, the token is forgotten all the same, and soon expires.
  if (id && mayControl()) control("token.revoke", { id }).catch(() => {});
  leave();
}

export function mayControl(): boolean {
  return access()?.permissions.includes("kernel.write") === true;
}

export function mayCall(): boolean {
  return access()?.readOnly === false;
}

export function mayPublish(): boolean {
  return access()?.permissions.some((pattern) => overlaps(pattern, "events.publish")) === true;
}

function access(): Access | undefined {
  return session.value.phase === "in" ? session.value.access : undefined;
}

async function enter(token: string): Promise<void> {
  const granted: Access = await (await request("/api/token", { token })).json();
  if (!granted.permissions.includes("kernel.read"))
    throw new Error("This token lacks kernel.read. Use one with the role admin or viewer, for all workspaces.");
  authorize({ token, onRefused: () => leave("Your session has expired or was revoked. Sign in again.") });
  session.set({ phase: "in", access: granted });
}

function leave(problem?: string): void {
  authorize(undefined);
  for (const name of [TOKEN, OWN_ID]) sessionStorage.removeItem(name);
  session.set({ phase: "out", problem });
}
