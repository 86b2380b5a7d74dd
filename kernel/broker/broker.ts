import { createHmac, randomBytes } from "node:crypto";
import type { Logger } from "pino";
import { messageOf } from "../../proto/errors.js";
import { HOST, KERNEL } from "../../proto/keys.js";
import type { Boot, BrokerAccess } from "../../proto/lifecycle.js";
import { stored } from "../../proto/subjects.js";
import { Link } from "../../sdk/link/link.js";
import { loadNodeIdentity } from "../project/node-identity.js";
import type { Settings } from "../project/settings.js";
import type { Children } from "../supervisor/children.js";
import { Doorman, digestOf } from "./access/doorman.js";
import { Issuer } from "./access/issuer.js";
import { hostRights, instanceRights, type Rights } from "./access/rights.js";
import { assertRecentServer, findNatsServer } from "./binary.js";
import { EmbeddedBroker } from "./embedded.js";
import { outsideAccess, outsideIssuer, unenforced, waitForJetStream } from "./outside.js";

/** The NATS server that a kernel uses, its own or an outside one, and the kernel's connection to it. */
export class Broker {
  /** Undefined where the operator has opted out of permissions. */
  readonly doorman: Doorman | undefined;
  /** The credentials of the command line and of host applications. They are the same after a restart. */
  readonly hostAccess: BrokerAccess;
  readonly #userPrefix: string;

  static async open(settings: Settings, children: Children, logger: Logger): Promise<Broker> {
    const { dir, nats, namespace } = settings;
    const { node, secret } = loadNodeIdentity(dir);
    const derive = (purpose: string): Buffer => createHmac("sha256", secret).update(purpose).digest();
    const issuer = nats ? outsideIssuer(nats) : new Issuer(derive("issuer"));
    let access: BrokerAccess;
    let embedded: EmbeddedBroker | undefined;
    if (nats) access = outsideAccess(nats);
    else {
      const password = derive(KERNEL).toString("hex");
      const variables = { BUSBAR_KERNEL_PASSWORD: password, BUSBAR_ISSUER: issuer?.publicKey as string };
      embedded = new EmbeddedBroker({
        dir,
        binary: await findNatsServer(settings.natsServer),
        children,
        logger,
        variables,
      });
      await embedded.start();
      access = { url: embedded.url, user: KERNEL, password, embedded: true };
    }

    const { url } = access;
    const self = { plugin: KERNEL, instance: node };
    let link: Link | undefined;
    try {
      link = await Link.open({ broker: access, namespace, self, kernel: self }).catch((cause: unknown) => {
        throw new Error(`NATS at ${url} cannot be used: ${messageOf(cause)}. Check the address and the credentials.`, {
          cause,
        });
      });
      assertRecentServer(link.nats.info?.version ?? "0", url);
      if (!link.nats.info?.jetstream) throw new Error(`${url} has no JetStream. Start the server with --jetstream.`);
      const isEnforced = !nats?.allowUnenforcedPermissions;
      if (isEnforced && !issuer) throw unenforced(url, "neither nats.issuerFile nor KERNEL_NATS_ISSUER_SEED is set.");
      const broker = new Broker(link, access, embedded, isEnforced ? issuer : undefined, derive(HOST).toString("hex"));
      if (nats && isEnforced) await broker.#assertEnforced();
      if (nats) await waitForJetStream(link, url);
      return broker;
    } catch (error) {
      await link?.close();
      await embedded?.stop();
      throw error;
    }
  }

  private constructor(
    readonly link: Link,
    private readonly access: BrokerAccess,
    readonly embedded: EmbeddedBroker | undefined,
    issuer: Issuer | undefined,
    hostPassword: string,
  ) {
    this.#userPrefix = `${link.subjects.namespace}.${link.self.instance}.`;
    this.doorman =
      issuer && new Doorman(link, issuer, (user) => embedded !== undefined || user.startsWith(this.#userPrefix));
    this.hostAccess = this.#issue(HOST, hostRights(link.subjects, link.self), undefined, hostPassword);
  }

  get url(): string {
    return this.access.url;
  }

  /** The credentials of one instance. They last until the signal aborts. */
  instanceAccess(boot: Omit<Boot, "broker">, ended: AbortSignal): BrokerAccess {
    return this.#issue(`${boot.self.plugin}.${boot.self.instance}`, instanceRights(this.link.subjects, boot), ended);
  }

  async close(): Promise<void> {
    await this.link.close();
    await this.embedded?.stop();
  }

  #issue(name: string, rights: Rights, ended?: AbortSignal, password = randomBytes(24).toString("hex")): BrokerAccess {
    if (!this.doorman) return this.access;
    const user = this.#userPrefix + name;
    this.doorman.issue(user, { digest: digestOf(password), rights, ended });
    return {
      url: this.access.url,
      tls: this.access.tls,
      user,
      password,
      limited: true,
      embedded: this.access.embedded,
    };
  }

  /** Connects as a client with one right, and checks that the server gives it that one, behind the wall, and no other. */
  async #assertEnforced(): Promise<void> {
    const { subjects, self: kernel } = this.link;
    const self = { plugin: HOST, instance: randomBytes(6).toString("hex") };
    const allowed = "$JS.API.INFO";
    const rights = { pub: { allow: [stored(allowed)] }, sub: { allow: [`${subjects.to(self)}.>`] } };
    const done = new AbortController();
    const broker = this.#issue("probe", rights, done.signal);
    // The other servers of a cluster must first hear that this kernel answers the callout.
    await this.link.flush();
    const open = (): Promise<Link> => Link.open({ broker, namespace: subjects.namespace, self, kernel });
    const probe = await open()
      .catch(open)
      .catch((cause: unknown) => {
        throw unenforced(
          this.url,
          `it refused credentials that this kernel issued (${messageOf(cause)}). Its auth callout is missing, or has another issuer.`,
        );
      });
    try {
      const refused = new Set<string>();
      void (async () => {
        for await (const { permissionContext } of probe.nats.status()) refused.add(permissionContext?.subject ?? "");
      })();
      const forbidden = "$JS.API.STREAM.NAMES";
      for (const subject of [allowed, forbidden]) probe.send(subject, "");
      await probe.flush(5000);
      await new Promise(setImmediate);
      if (refused.has(allowed) || !refused.has(stored(forbidden)))
        throw unenforced(this.url, "it does not have the accounts of busbar.conf.");
    } finally {
      await probe.close();
      done.abort();
    }
  }
}
