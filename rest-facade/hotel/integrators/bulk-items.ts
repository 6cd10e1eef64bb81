import { parse as parseQuery, unescape as percentDecode } from "node:querystring";
import { z } from "zod";
import { type Context, Failure } from "#kernel";
import { auditRoute } from "../../audit-route";
import { admittedBy, answerRoute, type GivenRequest } from "../../handle-route";
import type { Route, RouteRequest } from "../../route";
import type { Internals } from "../../route-with-context";
import { offeredBy } from "../../serve-offered";
import { choice } from "../../shapes";

const BASE = "/api/v1";

export const bulkItem = z.object({
  method: choice(["GET", "POST", "PUT", "PATCH", "DELETE"]),
  path: z.string().trim().max(2000).describe("With any query, and with or without `/api/v1`."),
  body: z.unknown().optional(),
  idempotency_key: z.string().nullish().describe("This item's own key."),
  headers: z
    .record(z.string(), z.union([z.string(), z.number()]))
    .nullish()
    .describe("Only `Idempotency-Key` and `X-Property-Id` are read."),
});
type BulkItem = z.output<typeof bulkItem>;

export const itemReply = z.object({
  status: z.int(),
  body: z.unknown().describe("What the route alone would answer; null for a 204."),
});
export type ItemReply = z.input<typeof itemReply>;

export type BulkRequest = RouteRequest<string, readonly BulkItem[]> & Internals;

function paramsOf(template: string, path: string): Record<string, string> | null {
  const [wanted, given] = [template.split("/"), path.split("/")];
  const fits =
    wanted.length === given.length &&
    wanted.every((part, index) => (part.startsWith("{") ? given[index] : part === given[index]));
  if (!fits) return null;
  return Object.fromEntries(
    wanted.flatMap((part, index) =>
      part.startsWith("{") ? [[part.slice(1, -1), percentDecode(given[index] ?? "")]] : [],
    ),
  );
}

function headersOf(
  { headers, dialect }: BulkRequest,
  item: BulkItem,
  fallbackKey: string | undefined,
): GivenRequest["headers"] {
  const own = new Map(Object.entries(item.headers ?? {}).map(([name, value]) => [name.toLowerCase(), String(value)]));
  const hasKey = item.idempotency_key || (dialect.keyField && Object(item.body)[dialect.keyField]);
  return {
    ...headers,
    "x-property-id": own.get("x-property-id") ?? headers["x-property-id"],
    "idempotency-key": own.get("idempotency-key") || (hasKey ? undefined : fallbackKey),
  };
}

/** The item as a request to one of the routes, or null if it matches none. */
export function requestOf(
  bulk: BulkRequest,
  routes: readonly Route[],
  item: BulkItem,
  fallbackKey?: string,
): GivenRequest | null {
  const [written = "", ...query] = item.path.split("?");
  const rooted = written.replace(/^\/?/, "/").replace(/\/$/, "");
  const path = rooted.startsWith(`${BASE}/`) ? rooted : BASE + rooted;
  const isOffered = offeredBy(bulk.ctx.services, bulk.graph);
  const [match] = routes
    .filter(({ method, operation }) => method === item.method && isOffered(operation))
    .flatMap((route) => {
      const params = paramsOf(route.path, path);
      return params ? [{ route, params }] : [];
    })
    // A fixed segment outranks a parameter, as in the router.
    .sort((first, second) => Object.keys(first.params).length - Object.keys(second.params).length);
  if (!match) return null;
  const given = {
    params: match.params,
    query: parseQuery(query.join("?")),
    headers: headersOf(bulk, item, fallbackKey),
  };
  // The dialect's hooks read the request, so they get one that shows the item's parts.
  const request = Object.create(bulk.exchange.request, Object.getOwnPropertyDescriptors(given));
  return {
    ...given,
    path,
    itemKey: item.idempotency_key,
    rawBody: Buffer.from(item.body == null ? "" : JSON.stringify(item.body)),
    exchange: { ...bulk.exchange, request, route: match.route },
    graph: bulk.graph,
    readBody: () => item.body,
  };
}

/** Authorises, runs and audits one item as if it had come alone. Throws if it fails. */
export async function answerItem(caller: Context, { dialect }: BulkRequest, given: GivenRequest): Promise<ItemReply> {
  const { exchange } = given;
  if (exchange.route.replyType)
    throw new Failure("refused", "NOT_JSON", "This route answers with a file, so it must be requested on its own");
  const { status, body = null } = await auditRoute(caller, dialect, given, async (known) =>
    answerRoute(admittedBy(dialect, known, exchange), dialect, given),
  );
  return { status, body };
}
