import type { IncomingHttpHeaders } from "node:http";
import type { Readable } from "node:stream";
import type { DocumentDecoration } from "gql.tada";
import type { z } from "zod";
import { type FieldProblem, notFound } from "#kernel";
import type { Dialect } from "./contract";

type ParamNames<Path extends string> = Path extends `${string}{${infer Name}}${infer Rest}`
  ? Name | ParamNames<Rest>
  : never;

type Awaitable<Value> = Value | Promise<Value>;

/** All that a route is given. Whatever else it needs, it asks of the graph. */
export interface RouteRequest<Path extends string = string, Body = unknown, Query = unknown> {
  readonly params: Readonly<Record<ParamNames<Path>, string>>;
  readonly body: Body;
  readonly query: Query;
  readonly headers: IncomingHttpHeaders;
  /** The bytes as received, for signatures. */
  readonly rawBody: Buffer;
  /** As received, without the query. */
  readonly path: string;
  /** Runs another operation as the caller. A `FileContent` variable takes a Buffer. */
  run<Data, Variables>(operation: DocumentDecoration<Data, Variables>, variables: NoInfer<Variables>): Promise<Data>;
}

/** A reply that is a stored file, by the graph's grant to read it. */
export class GrantedFile {
  constructor(
    readonly grant: string,
    /** What a 404 calls it. */
    readonly what: string,
  ) {}
}

/** For a route that moves the most money it can, unless it is told otherwise. */
export type MostByDefault<Body = unknown> =
  | {
      /** The key that tells it. */
      readonly amount: keyof Body & string;
    }
  | {
      /** Which requests move money, in a route that takes no amount, and the same in words. */
      appliesTo(body: Body): boolean;
      readonly condition: string;
      /** What to do instead. */
      readonly advice: string;
      /** Keys of the reply that clients send back unchanged, and that ask for nothing. */
      readonly echoed?: readonly string[];
    };

export interface RouteDeclaration<
  Path extends string,
  Body extends z.ZodType,
  Query extends z.ZodObject,
  Data,
  Variables,
  Reply extends z.ZodType,
  Request = RouteRequest<Path, z.output<Body>, z.output<Query>>,
> {
  readonly method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  readonly path: Path;
  readonly summary: string;
  /** The query parameter that chooses this route, where two contracts share its path. */
  readonly selectedBy?: string;
  /** Where this route departs from its contract's dialect, because a standard governs it. */
  readonly dialect?: Partial<Dialect>;
  /** For the OpenAPI document: headers that only this route reads, with their meanings. */
  readonly headers?: Readonly<Record<string, string>>;
  /** Give a required parameter `.meta({ examples })`, for the same uses as `example`. */
  readonly query?: Query;
  /** Shapes only: the rules about values live behind the graph. */
  readonly body?: Body;
  /** Other names that clients use for keys of the query or the body, at any depth. */
  readonly aliases?: Readonly<Record<string, readonly string[]>>;
  /** Set where a left-out amount means the most. An amount under an unknown key is then refused, not ignored. */
  readonly mostByDefault?: MostByDefault<NoInfer<z.output<Body>>>;
  /** Set if the body is a form. JSON is then accepted too. */
  readonly bodyType?: "application/x-www-form-urlencoded" | "multipart/form-data";
  /** Replaces the usual limit on the body's size. */
  readonly bodyBytes?: number;
  /** The request's names for the graph's arguments, where the dialect cannot work them out. */
  readonly fieldNames?: Readonly<Record<string, string>>;
  /** For a body that can be spelt in two ways: a faulty field's path as this request spelt it. */
  pathAsSent?(path: FieldProblem["path"], body: Readonly<Record<string, unknown>>): FieldProblem["path"];
  /** A body that works, for the docs and for the test that tries every route as the wrong caller. */
  readonly example?: z.input<Body>;
  /** The headers that sign the body. The body is then passed on unread, and `body` only documents it. */
  readonly signedBy?: readonly string[];
  /** It has one root field. If it declares `$idempotencyKey`, that is filled from the request. */
  readonly operation: DocumentDecoration<Data, Variables>;
  /** Served in its place if a domain that its operation needs is switched off. */
  readonly fallback?: Route;
  variables?(request: NoInfer<Request>): Awaitable<Omit<NoInfer<Variables>, "idempotencyKey">>;
  /** The successful statuses. The first applies unless `statusOf` picks another. */
  readonly statuses?: readonly [number, ...number[]];
  statusOf?(data: NoInfer<Data>, request: NoInfer<Request>): number;
  headersOf?(data: NoInfer<Data>, request: NoInfer<Request>): Record<string, string>;
  /** Failing statuses beyond those that follow from the path, the body and the access rule. */
  readonly failures?: readonly number[];
  /** Set for a reply that is sent as `present` gives it, with no envelope: a string, a Buffer, a stream or a file. */
  readonly replyType?: string;
  /** For a reply that sets its own type. */
  readonly otherReplyTypes?: readonly string[];
  /** Left out for a 204, or a reply that is not JSON. */
  readonly reply?: Reply;
  present?(
    data: NoInfer<Data>,
    request: NoInfer<Request>,
  ): Awaitable<
    NoInfer<Reply> extends z.ZodUndefined ? string | Buffer | Readable | GrantedFile : z.input<NoInfer<Reply>>
  >;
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

export function statusesOf({ statuses, reply, replyType }: Route): readonly [number, ...number[]] {
  return statuses ?? [reply || replyType ? 200 : 204];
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
