/** A project's settings, merged from flags, `KERNEL_*` variables and `kernel.yaml`. Paths are absolute. */
export interface Settings {
  dir: string;
  /** Folders of plugins, or single plugins. Default: `plugins/`. */
  plugins: string[];
  /** False for `off`. Fields other than host and port are the gateway's own settings, passed on unchecked. */
  http: false | ({ host: string; port: number } & Record<string, unknown>);
  logLevel: "trace" | "debug" | "info" | "warn" | "error" | "fatal" | "silent";
  /** The path of the nats-server binary to embed: `KERNEL_NATS_SERVER`. */
  natsServer?: string;
  /** Set to use an outside server or cluster in place of the embedded one. */
  nats?: NatsSettings;
  /** Separates deployments that share a cluster: lower-case letters, digits and -. Default: `busbar`. */
  namespace: string;
  storage: {
    /** Bytes of waiting events. Default: 2GB. */
    maxEvents: number;
    /** Bytes of dead letters. Default: 2GB. */
    maxDeadLetters: number;
    /** Milliseconds after which a dead letter is dropped. Default: never. */
    deadLetterMaxAge?: number;
    /** Milliseconds in which a publisher's id is stored once. Default: 2m. */
    duplicateWindow: number;
    /** Default: 1. */
    replicas: number;
  };
  /** The provider that `call` goes to, by capability key. */
  bindings: Record<string, string>;
  /** The privileged keys or patterns that each plugin may use, by plugin id. */
  grants: Record<string, string[]>;
  /** Public keys. When there are any, only plugins signed by one of them load. */
  trustedKeys: string[];
  /** Runs all plugins, or the listed ones, under Node's permission model. Default: false. */
  sandbox: boolean | string[];
  /** The user that a plugin runs as, by plugin id; `*` stands for all others. */
  runAs: Record<string, { uid: number; gid: number }>;
  /** The file with the key that encrypts secret settings. Default: one inside `.kernel/`. */
  secretKeyFile?: string;
  /** The key itself: `KERNEL_SECRET_KEY`. */
  secretKey?: string;
  /** Where to export traces; also `OTEL_EXPORTER_OTLP_ENDPOINT`. */
  otlpEndpoint?: string;
  /** `--dev`. */
  dev: boolean;
}

export interface NatsSettings {
  /** One URL, or several joined by commas. */
  url: string;
  user?: string;
  password?: string;
  token?: string;
  credsFile?: string;
  nkeyFile?: string;
  tls?: { caFile?: string; certFile?: string; keyFile?: string };
  /** The file with the account seed that signs the server's auth callout. */
  issuerFile?: string;
  /** The seed itself: `KERNEL_NATS_ISSUER_SEED`. */
  issuerSeed?: string;
  /** Runs on a server that cannot enforce each plugin's permissions. Default: false. */
  allowUnenforcedPermissions: boolean;
}

/** What flags and `createKernel` can set. They beat variables and `kernel.yaml`. */
export interface SettingsOverrides {
  dir?: string;
  /** Relative to the working folder. */
  plugins?: string[];
  /** A port, `HOST:PORT`, or `off` or false. */
  http?: number | string | false;
  nats?: string;
  logLevel?: string;
  dev?: boolean;
}
