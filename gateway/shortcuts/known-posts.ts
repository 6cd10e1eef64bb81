import type { Context } from "#kernel";
import type { GraphRequest } from "#kernel/internal";
import type { Entrance } from "../entrance/entrance";
import type { Accepted } from "../federated-graph";

function isRecordOrAbsent(value: unknown): boolean {
  return value == null || (typeof value === "object" && !Array.isArray(value));
}

/** A body that asks for one operation by its text, and nothing more of Apollo Server. */
function plainRequest(body: unknown, idempotencyKey: string | undefined): GraphRequest | null {
  const { query, operationName, variables, extensions } = Object(body);
  const isPlain =
    typeof query === "string" &&
    (operationName == null || typeof operationName === "string") &&
    isRecordOrAbsent(variables) &&
    isRecordOrAbsent(extensions) &&
    !extensions?.persistedQuery;
  return isPlain ? { query, operationName, variables, idempotencyKey } : null;
}

function acceptable(entrance: Entrance, ctx: Context, request: GraphRequest | null): Accepted | null {
  if (!request || !entrance.graph.knows(request)) return null;
  try {
    const accepted = entrance.accept(ctx, request);
    return accepted.operation.definition.operation === "subscription" ? null : accepted;
  } catch {
    return null;
  }
}

/**
 * Answers a POST as Apollo Server would, without its request pipeline. It takes only what is sure to run: a document
 * that has been seen before, with good variables. Null leaves the request to Apollo Server.
 */
export async function answerKnownPost(
  entrance: Entrance,
  ctx: Context,
  body: unknown,
  idempotencyKey: string | undefined,
): Promise<string | null> {
  const accepted = ctx.settings.fastPaths && acceptable(entrance, ctx, plainRequest(body, idempotencyKey));
  if (!accepted) return null;
  const { errors, data } = await entrance.graph.run({ ctx }, accepted);
  return `${JSON.stringify({ errors, data })}\n`;
}
