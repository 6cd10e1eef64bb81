import type { IncomingHttpHeaders } from "node:http";
import type { DocumentDecoration } from "gql.tada";
import type { z } from "zod";
import { notFound } from "#kernel";

type ParamNames<Path extends string> = Path extends `${string}{${infer Name}}${infer Rest}`
  ? Name | ParamNames<Rest>
  : never;

export interface RouteRequest<Path extends string = string, Body = unknown, Query = unknown> {
  readonly params: Readonly<Record<ParamNames<Path>, string>>;
  readonly body: Body;
  readonly query: Query;
  readonly headers: IncomingHttpHeaders;
  /** The bytes as received, for signatures. */
  readonly rawBody: Buffer;
}

export interface RouteDeclaration<
  Path extends string,
  Body extends z.ZodType,
  Query extends z.ZodObject,
  Data,
  Variables,
  Reply extends z.ZodType,
> {
  readonly method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  readonly path: Path;
  readonly summary: string;
  readonly query?: Query;
  /** Shapes only: the rules about values live behind the graph. */
  readonly body?: Body;
  /** A body that works, for the docs and for the test that tries every route as the wrong caller. */
  readonly example?: z.input<Body>;
  /** The headers that sign the body. The body is then passed on unread, and `body` only documents it. */
  readonly signedBy?: readonly string[];
  /** It has one root field. If it declares `$idempotencyKey`, that is filled from the request. */
  readonly operation: DocumentDecoration<Data, Variables>;
  variables?(request: RouteRequest<Path, z.output<Body>, z.output<Query>>): Omit<NoInfer<Variables>, "idempotencyKey">;
  /** The successful statuses. The first applies unless `statusOf` picks another. */
  readonly statuses?: readonly [number, ...number[]];
  statusOf?(data: NoInfer<Data>): number;
  /** Failing statuses beyond those that follow from the path, the body and the access rule. */
  readonly failures?: readonly number[];
  /** Left out for a 204. */
  readonly reply?: Reply;
  present?(data: NoInfer<Data>, request: RouteRequest<Path, z.output<Body>, z.output<Query>>): z.input<NoInfer<Reply>>;
}

export type Route = RouteDeclaration<string, z.ZodType, z.ZodObject, unknown, unknown, z.ZodType>;

/** Declares a route. It is served and documented from this alone. */
export function route<
  const Path extends string,
  Data,
  Variables,
  Body extends z.ZodType = z.ZodUndefined,
  Query extends z.ZodObject = z.ZodObject,
  Reply extends z.ZodType = z.ZodUndefined,
>(declaration: RouteDeclaration<Path, Body, Query, Data, Variables, Reply>): Route {
  return declaration as unknown as Route;
}

export function statusesOf({ statuses, reply }: Route): readonly [number, ...number[]] {
  return statuses ?? [reply ? 200 : 204];
}

/** The graph answers null for what the caller cannot see; REST answers 404. */
export function found<Value>(value: Value | null | undefined, what: string): Value {
  if (value == null) throw notFound(what);
  return value;
}

/** The request's bytes and signing headers, as the graph's `SignedRequestInput`. */
export function signedRequest(
  { rawBody, headers }: Pick<RouteRequest, "rawBody" | "headers">,
  names: readonly string[],
): { bodyBase64: string; headers: { name: string; value: string }[] } {
  return {
    bodyBase64: rawBody.toString("base64"),
    headers: names.map((name) => ({ name, value: String(headers[name.toLowerCase()] ?? "") })),
  };
}
