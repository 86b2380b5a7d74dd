import type { Socket } from "node:net";
import type { NatsConnection } from "nats";

/** The parts of nats 2.29's connection that are used here. package.json pins that version. */
interface Protocol {
  connected: boolean;
  outbound: { size(): number };
  parser: { parse(chunk: Uint8Array): void };
  transport: { socket: Socket; yields: Uint8Array[] };
  flushPending(): void;
}

/**
 * Takes messages between the socket and the NATS client's parser directly. The client passes each chunk through an async
 * generator, and copies each write twice and holds it until all running code has finished. That is a tenth of a call's time.
 */
export class Shortcut {
  readonly #protocol: Protocol;

  constructor(nats: NatsConnection) {
    this.#protocol = (nats as NatsConnection & { protocol: Protocol }).protocol;
    this.attach();
  }

  /** Call it after each reconnection, since that makes a new socket. */
  attach(): void {
    // By then the client has parsed all that it had queued.
    setImmediate(() => {
      const { connected, parser, transport } = this.#protocol;
      if (!connected || transport.yields.length > 0) return;
      transport.socket.removeAllListeners("data").on("data", (chunk: Buffer) => {
        try {
          parser.parse(chunk);
        } catch {
          transport.socket.destroy();
        }
      });
    });
  }

  /** Writes a message now, behind whatever the client holds. */
  publish(subject: string, data: Uint8Array | string, reply?: string): void {
    const protocol = this.#protocol;
    if (!protocol.connected) return;
    if (protocol.outbound.size() > 0) protocol.flushPending();
    const body = typeof data === "string" ? Buffer.from(data) : data;
    const head = reply ? `PUB ${subject} ${reply} ${body.length}\r\n` : `PUB ${subject} ${body.length}\r\n`;
    // A UTF-16 unit is at most three bytes.
    const message = Buffer.allocUnsafe(3 * head.length + body.length + 2);
    const start = message.write(head);
    const end = start + body.length;
    message.set(body, start);
    message[end] = 0x0d;
    message[end + 1] = 0x0a;
    protocol.transport.socket?.write(message.subarray(0, end + 2));
  }
}
