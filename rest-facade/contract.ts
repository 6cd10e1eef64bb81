import type { FastifyReply, FastifyRequest } from "fastify";
import type { z } from "zod";
import type { Actor, Credentials, Failure, FieldProblem } from "#kernel";
import type { Caller } from "./caller";
import type { Route } from "./route";

/** One request to one route, as a dialect's hooks see it. */
export interface Exchange {
  readonly request: FastifyRequest;
  readonly reply: FastifyReply;
  readonly route: Route;
}

/** How one contract spells what all contracts have. */
export interface Dialect {
  /** The bearer token and `X-Tenant-Id`, if left out. */
  credentials?(request: FastifyRequest, route: Route): Credentials;
  /** Replaces the default rate limit. It also runs for a bad token, with an anonymous caller. */
  countRequest?(caller: Caller, exchange: Exchange): Promise<void>;
  /** Counts a request that failed before `countRequest` could run, such as one with no route or too large a body. */
  countStray?(caller: Caller, exchange: Pick<Exchange, "reply">): Promise<void>;
  /** Runs once the caller is known. It may refuse them, or leave them fewer rights. */
  admitted?(actor: Actor, exchange: Exchange): Actor;
  /** Brings a request's body or query to the spelling that its routes declare. */
  normalise?(input: unknown): unknown;
  /** The contract's own name for the `Idempotency-Key` header, in lower case. */
  readonly keyHeader?: string;
  /** The body's field that may carry an idempotency key, in place of the header's or beside it. */
  readonly keyField?: string;
  /** The request's name for an argument that the graph complained of. */
  fieldPath(path: FieldProblem["path"], route: Route): FieldProblem["path"];
  /** What goes around every JSON reply, and around its schema. */
  readonly envelope?: {
    wrap(body: unknown, caller: Caller, exchange: Exchange): unknown;
    schema(reply: z.ZodType, route: Route): z.ZodType;
  };
  failure(failure: Failure, request: FastifyRequest, route?: Route): { status: number; body: unknown };
  readonly failureSchema: z.ZodType;
  /** `application/json`, if left out. */
  readonly failureType?: string;
  /** The `WWW-Authenticate` of a 401; `Bearer`, if left out. */
  readonly challenge?: string;
  /** For the OpenAPI document: headers that every request may carry, and that every reply does. */
  readonly commonHeaders?: Readonly<Record<"request" | "reply", Readonly<Record<string, string>>>>;
  /** For the OpenAPI document: failing statuses that any route can give, and the headers that a route reads. */
  readonly failures?: readonly number[];
  headersOf?(route: Route): Readonly<Record<string, string>>;
  /** Headers without which a route refuses everyone, each with a value that works. */
  requiredHeadersOf?(route: Route): readonly { name: string; description: string; example: string }[];
}

export interface Contract {
  readonly name: string;
  /** The module that most of its routes need. */
  readonly domain: string;
  readonly description: string;
  readonly dialect: Dialect;
  readonly routes: readonly Route[];
}
