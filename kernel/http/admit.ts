import { createHash, randomUUID } from "node:crypto";
import type { IncomingHttpHeaders, IncomingMessage } from "node:http";
import ipaddr from "ipaddr.js";
import type { Credentials } from "../context/caller-ports";
import { Context, type RequestFacts, type Services } from "../context/context";
import { unauthenticated } from "../values/errors";

/** The caller's own id if it is safe to log and echo, else a new one. */
export function requestIdOf({ headers }: Pick<IncomingMessage, "headers">): string {
  const given = headers["x-request-id"];
  return typeof given === "string" && /^[\w.:-]{1,128}$/.test(given) ? given : randomUUID();
}

/** One IPv6 customer has a whole /64, so limits count that as one address. */
function networkOf(ip: string): string {
  if (!ip.includes(":") || !ipaddr.isValid(ip)) return ip;
  const address = ipaddr.process(ip);
  return address instanceof ipaddr.IPv6
    ? address.parts
        .slice(0, 4)
        .map((part) => part.toString(16))
        .join(":")
    : address.toString();
}

interface Arrival {
  readonly id: string;
  readonly ip: string | undefined;
  readonly hostname: string;
  /** A socket has none of these. */
  readonly method?: string;
  readonly headers?: IncomingHttpHeaders;
  readonly body?: unknown;
  readonly routeOptions?: { readonly url?: string };
}

/** GraphQL answers 200 to any operation that it runs. A REST route gives its own facts in place of these. */
const GRAPHQL_STATUSES = { succeeded: 200, failed: 200 };

export function hashOfBody(body: unknown): string | null {
  return Buffer.isBuffer(body) && body.length > 0 ? createHash("sha256").update(body).digest("hex") : null;
}

const LONGEST_CLIENT_NAME = 64;

/** From Apollo's header, or another in common use. A name is only a label, so a bad one is tidied and not refused. */
export function clientNameIn(headers: IncomingHttpHeaders = {}): string | undefined {
  const given =
    headers["apollographql-client-name"] ||
    headers["graphql-client-name"] ||
    headers["x-graphql-client-name"] ||
    headers["x-client-name"];
  if (!given) return undefined;
  const tidy = String(given)
    .slice(0, LONGEST_CLIENT_NAME)
    .replace(/[\p{Cc}\p{Cs}]/gu, " ");
  return tidy.normalize("NFC").trim() || undefined;
}

export function requestFacts(arrival: Arrival): RequestFacts {
  const { id, ip, hostname, method, body } = arrival;
  const facts = { id, address: networkOf(ip ?? "unknown"), host: hostname };
  if (!method) return facts;
  const path = arrival.routeOptions?.url ?? "";
  return {
    ...facts,
    clientName: clientNameIn(arrival.headers),
    http: { method, path, bodyHash: () => hashOfBody(body), statuses: GRAPHQL_STATUSES, entries: [] },
  };
}

/** Cookies are never read: with no ambient credential, a cross-site request is only ever anonymous. */
export function credentialsFrom(headers: IncomingHttpHeaders): Credentials {
  const authorization = headers.authorization?.trim();
  const token = authorization ? /^Bearer +(\S+)$/i.exec(authorization)?.[1] : null;
  if (token === undefined) throw unauthenticated("The Authorization header must be: Bearer <token>");
  return {
    token,
    tenantId:
      String(headers["x-tenant-id"] ?? "")
        .trim()
        .toLowerCase() || null,
  };
}

/** Only for the few routes whose clients cannot send a bearer token. */
export function basicCredentials({
  authorization = "",
}: IncomingHttpHeaders): { user: string; password: string } | null {
  const encoded = /^Basic +(\S+)$/i.exec(authorization.trim())?.[1];
  if (!encoded) return null;
  const [user = "", ...rest] = Buffer.from(encoded, "base64").toString().split(":");
  return { user, password: rest.join(":") };
}

/** Whose allowance a request uses. An OAuth client's tokens share one; anyone can get order links, so those count by address. */
export function rateKeyOf({ actor, request }: Context): string {
  return actor.credential?.kind === "access_token" ? actor.credential.id : (actor.userId ?? request.address);
}

export async function countRequest(ctx: Context): Promise<void> {
  await ctx.services.limiter.consume("requestsPerMinute", rateKeyOf(ctx));
}

/** The one door for every transport: authenticates the caller and applies the rate limit. */
export async function admit(
  services: Services,
  request: RequestFacts,
  credentials: Credentials,
  count: (ctx: Context) => Promise<void> = countRequest,
): Promise<Context> {
  let ctx = new Context(services, request);
  try {
    ctx = ctx.as(await services.ports.authenticator.authenticate(ctx, credentials));
  } finally {
    // A bad token counts against its address, so guessing is limited too.
    await count(ctx);
  }
  return ctx;
}
