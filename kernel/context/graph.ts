import type { GraphQLError } from "graphql";
import type { OperationRule } from "../access/access";
import type { Context } from "./context";

export interface GraphRequest {
  readonly query: string;
  readonly operationName?: string | null;
  readonly variables?: Readonly<Record<string, unknown>> | null;
  /** From the request's header, for each mutation that has no key of its own. */
  readonly idempotencyKey?: string;
}

/** `data` is absent when the request was refused before it ran. Errors are safe to show. */
export interface GraphResult {
  readonly data?: Record<string, unknown> | null;
  readonly errors?: readonly GraphQLError[];
}

/** The federated graph, as its in-process clients see it. */
export interface Graph {
  /** The access rule of an operation that has one root field. */
  ruleOf(query: string): OperationRule;
  /** Whether the schema has all that the operation asks for. It may not, when a domain is switched off. */
  offers(query: string): boolean;
  execute(ctx: Context, request: GraphRequest): Promise<GraphResult>;
}
