import type { Context } from "#kernel";
import type { GraphRequest, GraphResult } from "#kernel/internal";
import type { AcceptedRequest } from "../documents/operations";
import type { FederatedGraph } from "../federated-graph";
import { keepingSchemaPrivate } from "./schema-privacy";
import type { TrustedDocuments } from "./trusted-documents";
import { UsedElements } from "./used-elements";

/**
 * Where callers' own operations enter the graph, over HTTP or a socket. Foyer's fixed operations, such as a REST
 * route's, go to the graph directly.
 */
export class Entrance {
  private readonly used: UsedElements;

  constructor(
    readonly graph: FederatedGraph,
    /** Null if none is registered and none is required. */
    readonly documents: TrustedDocuments | null,
  ) {
    this.used = new UsedElements(graph.schema);
  }

  /** Counts the request's usage. Throws if it is malformed, invalid, over a limit or not this caller's to make. */
  accept(ctx: Context, request: GraphRequest): AcceptedRequest {
    this.documents?.check(ctx, request.query);
    const accepted = keepingSchemaPrivate(ctx, () => this.graph.accept(ctx, request));
    // A subscription over HTTP is about to be refused.
    if (accepted.written.definition.operation !== "subscription" || !ctx.request.http)
      for (const names of this.used.in(accepted.written, request.variables)) ctx.ports.usage.count(ctx, names);
    return accepted;
  }

  execute(ctx: Context, request: GraphRequest): Promise<GraphResult> {
    return this.graph.execute(ctx, request, this);
  }
}
