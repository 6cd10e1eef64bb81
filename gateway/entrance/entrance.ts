import type { Context, GraphRequest, GraphResult } from "#kernel";
import type { Accepted, FederatedGraph } from "../federated-graph";
import { keepingSchemaPrivate } from "./schema-privacy";
import type { TrustedDocuments } from "./trusted-documents";

/**
 * Where callers' own operations enter the graph, over HTTP or a socket. Foyer's fixed operations, such as a REST
 * route's, go to the graph directly.
 */
export class Entrance {
  constructor(
    readonly graph: FederatedGraph,
    /** Null if none is registered and none is required. */
    readonly documents: TrustedDocuments | null,
  ) {}

  /** Throws if the request is malformed, invalid, over a limit or not this caller's to make. */
  accept(ctx: Context, request: GraphRequest): Accepted {
    this.documents?.check(ctx, request.query);
    return keepingSchemaPrivate(ctx, () => this.graph.accept(ctx, request));
  }

  execute(ctx: Context, request: GraphRequest): Promise<GraphResult> {
    return this.graph.execute(ctx, request, this);
  }
}
