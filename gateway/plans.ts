import type { ApolloGateway } from "@apollo/gateway";
import { BREAK, validate, visit } from "graphql";
import type { CompiledOperation, LocalSource } from "./local-source";
import type { Operation } from "./operations";

type GatewayConfig = NonNullable<ConstructorParameters<typeof ApolloGateway>[0]>;
export type QueryPlan = Parameters<NonNullable<GatewayConfig["experimental_didResolveQueryPlan"]>>[0]["queryPlan"];

/**
 * The gateway plans subscriptions but will not run them. As a sequence, the same plan resolves one event:
 * its first fetch reads the event in the owning subgraph, and the rest joins the others.
 */
export function makeRunnable(plan: QueryPlan): void {
  if (plan.node?.kind !== "Subscription") return;
  const { primary, rest } = plan.node;
  plan.node = { kind: "Sequence", nodes: rest ? [primary, rest] : [primary] };
}

function introspects({ document }: Operation): boolean {
  let found = false;
  visit(document, {
    Field({ name }) {
      found = name.value === "__schema" || name.value === "__type";
      return found ? BREAK : undefined;
    },
  });
  return found;
}

/** An operation whose plan is one fetch, and which that subgraph understands as written, can go straight there. */
export function shortcutFor(
  operation: Operation,
  { node }: QueryPlan,
  sources: ReadonlyMap<string, LocalSource>,
): CompiledOperation | null {
  const only = node?.kind === "Sequence" && node.nodes.length === 1 ? node.nodes[0] : node;
  const source = only?.kind === "Fetch" ? sources.get(only.serviceName) : undefined;
  if (!source || introspects(operation) || validate(source.subgraph.schema, operation.document).length > 0) return null;
  return source.compile(operation.document);
}
