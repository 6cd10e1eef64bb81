import { resolve } from "node:path";
import { getHeapStatistics } from "node:v8";
import proxyAddress from "@fastify/proxy-addr";
import { z } from "zod";
import {
  type HoldLimits,
  type Module,
  type ModuleSet,
  parseVariables,
  type Settings,
  type SettingsGroup,
  StartupError,
  setting,
} from "#kernel";
import { type DatabaseOptions, USUAL_DATABASE_OPTIONS } from "#kernel/internal";
import { appointmentRequests } from "../../rest-facade/appointments/settings";
import { assembleModules } from "../modules/assemble";
import { checkAssembled } from "../modules/check-clashes";
import { chooseDomains, DOMAINS } from "../modules/domains";

function succeeds(check: () => unknown): boolean {
  try {
    check();
    return true;
  } catch {
    return false;
  }
}

const { whole, count, onOff, list, url, web, baseUrl, secret } = setting;

/** Those of no module. docs/configuration.md describes every setting, and a test keeps the two in step. */
const ENVIRONMENT = z.object({
  HOST: z.string().default("127.0.0.1"),
  PORT: whole(0, 65_535).default(4000),
  FOYER_PUBLIC_URL: baseUrl.optional(),
  FOYER_DATA_DIR: z.string().default(".foyer"),
  FOYER_SECRET: secret.optional(),
  FOYER_NEW_SECRET: secret.optional(),
  FOYER_METRICS_TOKEN: secret.optional(),
  FOYER_LOG_LEVEL: z
    .enum(["debug", "info", "warn", "error", "silent"], "must be debug, info, warn, error or silent")
    .default("info"),
  DATABASE_URL: url("postgres", "postgresql").optional(),
  FOYER_DATABASE_POOL: whole(2, 500).default(10),
  FOYER_DATABASE_POOLER: onOff.optional(),
  FOYER_LOCK_WAIT_SECONDS: whole(1, 600).default(USUAL_DATABASE_OPTIONS.lockWaitSeconds),
  FOYER_DOMAINS: list.optional(),
  FOYER_IGNORED_MODULES: list.default([]),
  REDIS_URL: url("redis", "rediss").optional(),
  FOYER_SUBGRAPH_URLS: list
    .refine(
      (pairs) => pairs.every((pair) => /^[a-z][a-z0-9_-]*=https?:\/\/\S+$/.test(pair)),
      "must be NAME=URL pairs, separated by commas",
    )
    .default([]),
  FOYER_HOLD_SECONDS: whole(1, 86_400).default(600),
  FOYER_BUCKET_URL: web.optional(),
  FOYER_BUCKET_REGION: z.string().default("us-east-1"),
  FOYER_BUCKET_ACCESS_KEY_ID: z.string().optional(),
  FOYER_BUCKET_SECRET_ACCESS_KEY: z.string().optional(),
  FOYER_RATE_LIMITS: onOff.default(true),
  FOYER_REQUESTS_PER_MINUTE: count.default(600),
  FOYER_HELD_ITEMS_PER_CALLER: count.default(100),
  FOYER_HELD_UNITS_PER_CALLER: count.optional(),
  FOYER_HELD_UNITS_PER_HOUR: count.optional(),
  FOYER_HELD_SHARE_PERCENT: whole(1, 100).default(25),
  FOYER_FAST_PATHS: onOff.default(true),
  FOYER_SUBGRAPH_TIMEOUT_SECONDS: whole(1, 600).default(10),
  FOYER_CONNECTIONS_PER_ADDRESS: count.default(1500),
  FOYER_MAX_CONNECTIONS: count.default(10_000),
  FOYER_BUFFER_BYTES: whole(2 ** 20, 2 ** 40).optional(),
  FOYER_MAX_IN_FLIGHT: count.default(512),
  FOYER_MAX_BODY_BYTES: whole(1024, 100 * 1024 * 1024).default(2 * 1024 * 1024),
  FOYER_MAX_BODY_DEPTH: whole(8, 256).default(32),
  FOYER_MAX_QUERY_DEPTH: whole(6, 100).default(12),
  FOYER_MAX_QUERY_ALIASES: whole(0, 500).default(30),
  FOYER_MAX_QUERY_COST: whole(10_000, 1_000_000_000).default(50_000),
  FOYER_SOCKET_BACKLOG: whole(20, 1_000_000).default(1000),
  FOYER_CORS_ORIGINS: list
    .refine(
      (origins) => origins.every((origin) => origin === "*" || URL.parse(origin)?.origin === origin),
      "must be * or origins such as https://shop.example.com, separated by commas",
    )
    .default(["*"]),
  FOYER_TRUSTED_PROXIES: list
    .refine(
      (proxies) => succeeds(() => proxyAddress.compile(proxies)),
      "must be addresses or CIDR ranges, separated by commas",
    )
    .default([]),
  FOYER_PUBLIC_DOCS: onOff.optional(),
  FOYER_TRUSTED_DOCUMENTS: z
    .string()
    .toLowerCase()
    .pipe(z.enum(["off", "on", "strict"], "must be off, on or strict; name manifests in FOYER_DOCUMENT_MANIFESTS"))
    .default("off"),
  FOYER_DOCUMENT_MANIFESTS: list.default([]),
  FOYER_INTROSPECTION: z
    .string()
    .toLowerCase()
    .pipe(z.enum(["anyone", "staff"], "must be anyone or staff"))
    .default("anyone"),
});
type Environment = z.output<typeof ENVIRONMENT>;

export interface Config {
  readonly host: string;
  readonly port: number;
  /** Null to use the address that the server listens on. */
  readonly publicUrl: string | null;
  readonly secret: string | null;
  /** The secret that `foyer rotate-secret` is to put in force, or has. */
  readonly newSecret: string | null;
  /** Whether the demo may be added to a database that has a live tenant. */
  readonly forceDemo?: boolean;
  readonly metricsToken: string | null;
  readonly logLevel: string;
  readonly databaseUrl: string | null;
  readonly poolSize: number;
  readonly databaseOptions: DatabaseOptions;
  /** Outside modules that have tables in the database, and are left out on purpose. */
  readonly ignoredModules: readonly string[];
  readonly settings: Omit<Settings, "publicUrl">;
  readonly modules: ModuleSet;
}

function bucketSettings(env: Environment): Settings["bucket"] {
  const {
    FOYER_BUCKET_URL: url,
    FOYER_BUCKET_ACCESS_KEY_ID: accessKeyId,
    FOYER_BUCKET_SECRET_ACCESS_KEY: secretAccessKey,
  } = env;
  if (url && accessKeyId && secretAccessKey)
    return { url, accessKeyId, secretAccessKey, region: env.FOYER_BUCKET_REGION };
  if (!url && !accessKeyId && !secretAccessKey) return null;
  throw new StartupError(
    "FOYER_BUCKET_URL, FOYER_BUCKET_ACCESS_KEY_ID and FOYER_BUCKET_SECRET_ACCESS_KEY must be set together",
  );
}

function holdLimitsOf(env: Environment): HoldLimits {
  // An installation that raised the limit on items meant its callers to hold that many.
  const units = env.FOYER_HELD_UNITS_PER_CALLER ?? Math.max(100, env.FOYER_HELD_ITEMS_PER_CALLER);
  return {
    units,
    unitsPerHour: env.FOYER_HELD_UNITS_PER_HOUR ?? 2 * units,
    sharePercent: env.FOYER_HELD_SHARE_PERCENT,
  };
}

function settingsOf(env: Environment, demo: boolean): Omit<Config["settings"], "groups"> {
  const rates = {
    requestsPerMinute: env.FOYER_REQUESTS_PER_MINUTE,
    heldItemsPerCaller: env.FOYER_HELD_ITEMS_PER_CALLER,
    holds: holdLimitsOf(env),
    connectionsPerAddress: env.FOYER_CONNECTIONS_PER_ADDRESS,
  };
  return {
    demo,
    dataDir: resolve(env.FOYER_DATA_DIR),
    redisUrl: env.REDIS_URL ?? null,
    holdSeconds: env.FOYER_HOLD_SECONDS,
    bucket: bucketSettings(env),
    rates: env.FOYER_RATE_LIMITS ? rates : null,
    queryLimits: {
      depth: env.FOYER_MAX_QUERY_DEPTH,
      aliases: env.FOYER_MAX_QUERY_ALIASES,
      cost: env.FOYER_MAX_QUERY_COST,
    },
    fastPaths: env.FOYER_FAST_PATHS,
    subgraphTimeoutSeconds: env.FOYER_SUBGRAPH_TIMEOUT_SECONDS,
    connections: env.FOYER_MAX_CONNECTIONS,
    bufferBytes: env.FOYER_BUFFER_BYTES ?? Math.floor(getHeapStatistics().heap_size_limit / 8),
    requestsInFlight: env.FOYER_MAX_IN_FLIGHT,
    subgraphUrls: new Map(env.FOYER_SUBGRAPH_URLS.map((pair) => pair.split(/=(.*)/, 2) as [string, string])),
    bodyBytes: env.FOYER_MAX_BODY_BYTES,
    bodyDepth: env.FOYER_MAX_BODY_DEPTH,
    socketBacklog: env.FOYER_SOCKET_BACKLOG,
    corsOrigins: env.FOYER_CORS_ORIGINS,
    trustedProxies: env.FOYER_TRUSTED_PROXIES,
    publicDocs: env.FOYER_PUBLIC_DOCS ?? demo,
    trustedDocuments: env.FOYER_TRUSTED_DOCUMENTS,
    documentManifests: env.FOYER_DOCUMENT_MANIFESTS,
    introspection: env.FOYER_INTROSPECTION,
  };
}

function groupsOf({ installed }: ModuleSet): SettingsGroup<unknown>[] {
  return [appointmentRequests, ...installed.flatMap(({ settings = [] }) => settings)];
}

/** The names of the variables that belong to no module. */
const SERVER_SETTINGS: readonly string[] = [ENVIRONMENT.shape, appointmentRequests.variables].flatMap(Object.keys);

export function settingNames(modules: ModuleSet): string[] {
  return [ENVIRONMENT.shape, ...groupsOf(modules).map(({ variables }) => variables)].flatMap(Object.keys);
}

export function readConfig(variables: NodeJS.ProcessEnv, demo: boolean, ownModules: readonly Module[] = []): Config {
  const env = parseVariables(ENVIRONMENT.shape, variables);
  const modules = assembleModules(ownModules, chooseDomains(env.FOYER_DOMAINS, env.FOYER_IGNORED_MODULES));
  checkAssembled(modules, ownModules, SERVER_SETTINGS);
  const settings = settingsOf(env, demo);
  const groups = new Map(groupsOf(modules).map((group) => [group, group.read(variables, settings)]));
  return {
    host: env.HOST,
    port: env.PORT,
    publicUrl: env.FOYER_PUBLIC_URL ?? null,
    secret: env.FOYER_SECRET ?? null,
    newSecret: env.FOYER_NEW_SECRET ?? null,
    metricsToken: env.FOYER_METRICS_TOKEN ?? null,
    logLevel: env.FOYER_LOG_LEVEL,
    databaseUrl: env.DATABASE_URL ?? null,
    poolSize: env.FOYER_DATABASE_POOL,
    // A built-in domain's migrations run whether it is on or off.
    ignoredModules: env.FOYER_IGNORED_MODULES.filter((name) => !DOMAINS.includes(name)),
    databaseOptions: { lockWaitSeconds: env.FOYER_LOCK_WAIT_SECONDS, pooler: env.FOYER_DATABASE_POOLER ?? null },
    settings: { ...settings, groups },
    modules,
  };
}
