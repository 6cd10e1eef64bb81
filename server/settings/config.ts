import { resolve } from "node:path";
import { getHeapStatistics } from "node:v8";
import proxyAddress from "@fastify/proxy-addr";
import { z } from "zod";
import {
  type DatabaseOptions,
  type HoldLimits,
  type IssuerSettings,
  type Module,
  type ModuleSet,
  type Settings,
  StartupError,
  USUAL_DATABASE_OPTIONS,
} from "#kernel";
import { isWebhookAllowance } from "../../subgraphs/integrations/webhooks/private-addresses";
import { assembleModules } from "../modules/assemble";
import { communitySettings } from "./community-config";

function whole(least: number, most: number): z.ZodType<number, string> {
  const message = `must be a whole number from ${least} to ${most}`;
  return z
    .string()
    .regex(/^\d+$/, message)
    .transform(Number)
    .pipe(z.number(message).min(least, message).max(most, message));
}

function url(...schemes: string[]): z.ZodString {
  const message = `must be a URL that starts with ${schemes.map((scheme) => `${scheme}://`).join(" or ")}`;
  return z
    .string()
    .refine(
      (text) =>
        schemes.some((scheme) => text.startsWith(`${scheme}://`)) && URL.canParse(text.replace("@/", "@localhost/")),
      message,
    );
}

function succeeds(check: () => unknown): boolean {
  try {
    check();
    return true;
  } catch {
    return false;
  }
}

const onOff = z
  .string()
  .toLowerCase()
  .pipe(z.enum(["on", "off"], "must be on or off"))
  .transform((value) => value === "on");
const list = z.string().transform((text) =>
  text
    .split(",")
    .map((item) => item.trim())
    .filter(Boolean),
);
const web = url("http", "https");
const baseUrl = web.transform((text) => text.replace(/\/+$/, ""));
const secret = z.string().min(32, "must be at least 32 characters");
const count = whole(1, 1_000_000_000);

/** docs/configuration.md describes each of these, and a test keeps the two in step. */
export const ENVIRONMENT = z.object({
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
  FOYER_IGNORED_MODULES: list.default([]),
  REDIS_URL: url("redis", "rediss").optional(),
  FOYER_SUBGRAPH_URLS: list
    .refine(
      (pairs) => pairs.every((pair) => /^[a-z]+=https?:\/\/\S+$/.test(pair)),
      "must be NAME=URL pairs, separated by commas",
    )
    .default([]),
  FOYER_HOLD_SECONDS: whole(1, 86_400).default(600),
  FOYER_OFFER_SECONDS: whole(1, 604_800).optional(),
  FOYER_ORDER_LINK: web.refine((text) => text.includes("{token}"), "must contain {token}").optional(),
  FOYER_STRIPE_API_URL: web.default("https://api.stripe.com"),
  FOYER_MIDTRANS_SNAP_URL: baseUrl.optional(),
  FOYER_MIDTRANS_API_URL: baseUrl.optional(),
  FOYER_GOOGLE_CLIENT_IDS: list.default([]),
  FOYER_GOOGLE_JWKS_URL: web.default("https://www.googleapis.com/oauth2/v3/certs"),
  FOYER_HOSTING: onOff.default(true),
  FOYER_COMMUNITY_TENANT_ID: z.guid("must be a tenant's id").optional(),
  FOYER_BUCKET_URL: web.optional(),
  FOYER_BUCKET_REGION: z.string().default("us-east-1"),
  FOYER_BUCKET_ACCESS_KEY_ID: z.string().optional(),
  FOYER_BUCKET_SECRET_ACCESS_KEY: z.string().optional(),
  SMTP_URL: url("smtp", "smtps").optional(),
  FOYER_SMTP_REQUIRE_TLS: onOff.default(false),
  FOYER_MAIL_FROM: z
    .string()
    .regex(/^[^\r\n]+@[^\r\n]+$/, "must be an e-mail address")
    .default("Foyer <foyer@localhost>"),
  FOYER_JWT_ISSUER: z
    .string()
    .refine((name) => name !== "foyer", "must not be foyer, which names Foyer's own tokens")
    .optional(),
  FOYER_JWT_AUDIENCE: z.string().default("authenticated"),
  FOYER_JWKS_URL: web.optional(),
  FOYER_JWT_SECRET: secret.optional(),
  FOYER_JWT_TRUST_EMAIL: onOff.default(false),
  FOYER_RATE_LIMITS: onOff.default(true),
  FOYER_REQUESTS_PER_MINUTE: count.default(600),
  FOYER_SIGN_INS_PER_MINUTE: count.default(20),
  FOYER_SIGN_IN_CODES_PER_HOUR: count.default(10),
  FOYER_FREE_EMAILS_PER_DAY: count.default(10),
  FOYER_REGISTRATIONS_PER_HOUR: count.default(10),
  FOYER_APPOINTMENT_REQUESTS_PER_MINUTE: count.default(100),
  FOYER_HELD_ITEMS_PER_CALLER: count.default(100),
  FOYER_HELD_UNITS_PER_CALLER: count.optional(),
  FOYER_HELD_UNITS_PER_HOUR: count.optional(),
  FOYER_HELD_SHARE_PERCENT: whole(1, 100).default(25),
  FOYER_RATE_TIER: z.enum(["free", "standard", "pro"], "must be free, standard or pro").default("standard"),
  FOYER_WEBHOOK_ALLOW: list
    .refine(
      (entries) => entries.every(isWebhookAllowance),
      "must be host names, addresses or CIDR ranges, separated by commas",
    )
    .default([]),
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
  FOYER_REGISTRATION: onOff.default(true),
  FOYER_PUBLIC_DOCS: onOff.optional(),
});
export type Environment = z.output<typeof ENVIRONMENT>;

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

function issuerSettings(env: Environment): IssuerSettings | null {
  const { FOYER_JWT_ISSUER: issuer, FOYER_JWKS_URL: jwksUrl = null, FOYER_JWT_SECRET: secret = null } = env;
  if (issuer && !jwksUrl && !secret)
    throw new StartupError("FOYER_JWT_ISSUER needs FOYER_JWKS_URL or FOYER_JWT_SECRET");
  if (!issuer && (jwksUrl || secret))
    throw new StartupError(`${jwksUrl ? "FOYER_JWKS_URL" : "FOYER_JWT_SECRET"} needs FOYER_JWT_ISSUER`);
  return issuer
    ? { issuer, jwksUrl, secret, audience: env.FOYER_JWT_AUDIENCE, trustEmail: env.FOYER_JWT_TRUST_EMAIL }
    : null;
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

function settingsOf(env: Environment, demo: boolean): Config["settings"] {
  const rates = {
    requestsPerMinute: env.FOYER_REQUESTS_PER_MINUTE,
    signInsPerMinute: env.FOYER_SIGN_INS_PER_MINUTE,
    signInCodesPerHour: env.FOYER_SIGN_IN_CODES_PER_HOUR,
    freeEmailsPerDay: env.FOYER_FREE_EMAILS_PER_DAY,
    registrationsPerHour: env.FOYER_REGISTRATIONS_PER_HOUR,
    appointmentRequestsPerMinute: env.FOYER_APPOINTMENT_REQUESTS_PER_MINUTE,
    heldItemsPerCaller: env.FOYER_HELD_ITEMS_PER_CALLER,
    holds: holdLimitsOf(env),
    connectionsPerAddress: env.FOYER_CONNECTIONS_PER_ADDRESS,
  };
  return {
    demo,
    dataDir: resolve(env.FOYER_DATA_DIR),
    redisUrl: env.REDIS_URL ?? null,
    holdSeconds: env.FOYER_HOLD_SECONDS,
    offerSeconds: env.FOYER_OFFER_SECONDS ?? env.FOYER_HOLD_SECONDS,
    orderLinkTemplate: env.FOYER_ORDER_LINK ?? null,
    smtpUrl: env.SMTP_URL ?? null,
    smtpRequireTls: env.FOYER_SMTP_REQUIRE_TLS,
    mailFrom: env.FOYER_MAIL_FROM,
    stripeApiUrl: env.FOYER_STRIPE_API_URL,
    ...communitySettings(env),
    issuer: issuerSettings(env),
    rates: env.FOYER_RATE_LIMITS ? rates : null,
    defaultRateTier: env.FOYER_RATE_TIER,
    webhookAllow: env.FOYER_WEBHOOK_ALLOW,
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
    registration: env.FOYER_REGISTRATION,
    publicDocs: env.FOYER_PUBLIC_DOCS ?? demo,
  };
}

/** An empty variable counts as unset. The error names the variable and never its value, which may be a secret. */
export function readConfig(variables: NodeJS.ProcessEnv, demo: boolean, ownModules: readonly Module[] = []): Config {
  const given = Object.entries(variables).flatMap(([name, value]) => (value?.trim() ? [[name, value.trim()]] : []));
  const { data: env, error } = ENVIRONMENT.safeParse(Object.fromEntries(given));
  if (!env) throw new StartupError(`${String(error.issues[0]?.path[0])} ${error.issues[0]?.message}`);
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
    ignoredModules: env.FOYER_IGNORED_MODULES,
    databaseOptions: { lockWaitSeconds: env.FOYER_LOCK_WAIT_SECONDS, pooler: env.FOYER_DATABASE_POOLER ?? null },
    settings: settingsOf(env, demo),
    modules: assembleModules(ownModules),
  };
}
