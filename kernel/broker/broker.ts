import { readFileSync } from "node:fs";
import type { Logger } from "pino";
import { messageOf } from "../../proto/errors.js";
import { KERNEL } from "../../proto/keys.js";
import type { Boot, BrokerAccess } from "../../proto/lifecycle.js";
import { Link } from "../../sdk/link/link.js";
import { loadNodeIdentity } from "../project/node-identity.js";
import type { NatsSettings, Settings } from "../project/settings.js";
import type { Children } from "../supervisor/children.js";
import { assertRecentServer, findNatsServer } from "./binary.js";
import { EmbeddedBroker } from "./embedded.js";

/** The NATS server that a kernel uses, its own or an outside one, and the kernel's connection to it. */
export class Broker {
  static async open(settings: Settings, children: Children, logger: Logger): Promise<Broker> {
    const { node, secret } = loadNodeIdentity(settings.dir);
    const embedded = settings.nats
      ? undefined
      : new EmbeddedBroker({
          dir: settings.dir,
          binary: await findNatsServer(settings.natsServer),
          children,
          logger,
          authorization: `authorization { token: "${secret}" }`,
        });
    await embedded?.start();
    const access = settings.nats ? outsideAccess(settings.nats) : { url: embedded?.url as string, token: secret };
    const self = { plugin: KERNEL, instance: node };
    let link: Link | undefined;
    try {
      link = await Link.open({ broker: access, namespace: settings.namespace, self, kernel: self }).catch(
        (cause: unknown) => {
          throw new Error(
            `NATS at ${access.url} cannot be used: ${messageOf(cause)}. Check the address and the credentials.`,
            { cause },
          );
        },
      );
      assertRecentServer(link.nats.info?.version ?? "0", access.url);
      if (!link.nats.info?.jetstream)
        throw new Error(`${access.url} has no JetStream. Start the server with --jetstream.`);
      return new Broker(link, access, embedded);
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
  ) {}

  get url(): string {
    return this.access.url;
  }

  /** The credentials of the command line and of host applications. */
  hostAccess(): BrokerAccess {
    return this.access;
  }

  /** The credentials of one instance. They last until the signal aborts. */
  instanceAccess(_instance: Omit<Boot, "broker">, _ended: AbortSignal): BrokerAccess {
    return this.access;
  }

  async close(): Promise<void> {
    await this.link.close();
    await this.embedded?.stop();
  }
}

function outsideAccess({ url, user, password, token, credsFile, nkeyFile, tls }: NatsSettings): BrokerAccess {
  const read = (path: string | undefined): string | undefined => path && readFileSync(path, "utf8");
  const pem = tls && { ca: read(tls.caFile), cert: read(tls.certFile), key: read(tls.keyFile) };
  return { url, user, password, token, creds: read(credsFile), nkey: read(nkeyFile)?.trim(), tls: pem };
}
