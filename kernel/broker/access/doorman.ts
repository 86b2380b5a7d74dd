import { createHash, timingSafeEqual } from "node:crypto";
import type { Link, Message } from "../../../sdk/link/link.js";
import type { Issuer } from "./issuer.js";
import type { Rights } from "./rights.js";

export interface Pass {
  /** `digestOf` the password. */
  digest: string;
  rights: Rights;
  /** When it aborts, the pass ends, and so do its connections. */
  ended?: AbortSignal;
  /** Milliseconds after which a connection must show the pass again. */
  recheckAfter?: number;
}

interface Admission {
  server: string;
  client: number;
}

interface CalloutRequest {
  user_nkey: string;
  server_id: { id: string };
  client_info: { id: number };
  connect_opts: { user?: string; pass?: string };
}

/** The account of every client. */
const ACCOUNT = "BUSBAR";
const MAX_CONNECTIONS = 1000;

export function digestOf(password: string): string {
  return createHash("sha256").update(password).digest("hex");
}

/** Answers the broker's auth callout: it says who may connect, and with which rights. */
export class Doorman {
  readonly #passes = new Map<string, Pass & { admissions: Admission[] }>();

  /** Every kernel of a cluster hears each request, so one refuses an unknown user only if `isOurs` says so. */
  constructor(
    private readonly link: Link,
    private readonly issuer: Issuer,
    private readonly isOurs: (user: string) => boolean,
  ) {
    link.subscribe("$SYS.REQ.USER.AUTH", (message) => this.#answer(message));
  }

  issue(user: string, pass: Pass): void {
    const issued = { ...pass, admissions: [] };
    this.#passes.set(user, issued);
    const end = (): void => {
      if (this.#passes.get(user) === issued) this.#passes.delete(user);
      for (const admission of issued.admissions) this.#kick(admission);
    };
    pass.ended?.addEventListener("abort", end, { once: true });
  }

  #answer(message: Message): void {
    const claims = Buffer.from(message.string().split(".")[1] ?? "", "base64url").toString();
    const {
      user_nkey: sub,
      server_id,
      client_info,
      connect_opts,
    } = (JSON.parse(claims) as { nats: CalloutRequest }).nats;
    const { user = "", pass: password = "" } = connect_opts;
    const pass = this.#passes.get(user);
    if (!message.reply || (!pass && !this.isOurs(user))) return;

    let verdict: object = { error: "unknown user or wrong password" };
    if (pass && timingSafeEqual(Buffer.from(digestOf(password)), Buffer.from(pass.digest))) {
      const exp = pass.recheckAfter && Math.ceil((Date.now() + pass.recheckAfter) / 1000);
      const nats = { ...pass.rights, subs: -1, data: -1, payload: -1, type: "user", version: 2 };
      verdict = { jwt: this.issuer.jwt({ sub, aud: ACCOUNT, name: user, exp, nats }) };
      if (pass.ended && pass.admissions.push({ server: server_id.id, client: client_info.id }) > MAX_CONNECTIONS)
        this.#kick(pass.admissions.shift() as Admission);
    }
    const nats = { ...verdict, type: "authorization_response", version: 2 };
    this.link.send(message.reply, this.issuer.jwt({ sub, aud: server_id.id, nats }));
  }

  /** Most have closed already, which the server reports as an error. */
  #kick({ server, client }: Admission): void {
    this.link.request(`$SYS.REQ.SERVER.${server}.KICK`, JSON.stringify({ cid: client })).catch(() => {});
  }
}
