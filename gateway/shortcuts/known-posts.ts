import { LRUCache } from "lru-cache";
import type { Context, GraphRequest } from "#kernel";
import type { Accepted, FederatedGraph } from "../federated-graph";

function isRecordOrAbsent(value: unknown): boolean {
  return value == null || (typeof value === "object" && !Array.isArray(value));
}

/** A body that asks for one operation by its text, and nothing more of Apollo Server. */
function plainRequest(body: unknown): GraphRequest | null {
  const { query, operationName, variables, extensions } = Object(body);
  const isPlain =
    typeof query === "string" &&
    (operationName == null || (typeof operationName === "string" && operationName !== "")) &&
    isRecordOrAbsent(variables) &&
    isRecordOrAbsent(extensions) &&
    !extensions?.persistedQuery;
  return isPlain ? { query, operationName, variables } : null;
}

/**
 * Answers a POST as Apollo Server would, without its request pipeline. It takes only what is sure to run: an
 * operation that has run before, with good variables and an Accept header that Apollo Server has answered.
 */
export class KnownPosts {
  private readonly replyTypes = new LRUCache<string, string>({ max: 100 });

  constructor(private readonly graph: FederatedGraph) {}

  learn(accept: string | undefined, replyType: string | undefined): void {
    this.replyTypes.set(accept ?? "", replyType);
  }

  /** Null leaves the request to Apollo Server. */
  async answer(
    ctx: Context,
    accept: string | undefined,
    body: unknown,
  ): Promise<{ type: string; text: string } | null> {
    const type = this.replyTypes.get(accept ?? "");
    const accepted = type && this.acceptable(ctx, plainRequest(body));
    if (!accepted) return null;
    const { errors, data } = await this.graph.run({ ctx }, accepted);
    return { type, text: `${JSON.stringify({ errors, data })}\n` };
  }

  private acceptable(ctx: Context, request: GraphRequest | null): Accepted | null {
    if (!request || !this.graph.knows(request)) return null;
    try {
      const accepted = this.graph.accept(ctx, request);
      return accepted.operation.definition.operation === "subscription" ? null : accepted;
    } catch {
      return null;
    }
  }
}
