import type { FastifyRequest } from "fastify";
import type { z } from "zod";
import type { Credentials, Failure, FieldProblem } from "#kernel";
import type { Route } from "./route";

/** How one contract spells what all contracts have. */
export interface Dialect {
  credentials(request: FastifyRequest, route: Route): Credentials;
  /** Brings a request's body or query to the spelling that its routes declare. */
  normalise(input: unknown): unknown;
  /** The request's name for an argument that the graph complained of. */
  fieldPath(path: FieldProblem["path"]): FieldProblem["path"];
  failure(failure: Failure, request: FastifyRequest): { status: number; body: unknown };
  readonly failureSchema: z.ZodType;
}

export interface Contract {
  readonly name: string;
  readonly description: string;
  readonly dialect: Dialect;
  readonly routes: readonly Route[];
}
