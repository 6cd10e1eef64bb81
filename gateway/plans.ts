import type { ApolloGateway } from "@apollo/gateway";

type GatewayConfig = NonNullable<ConstructorParameters<typeof ApolloGateway>[0]>;
export type QueryPlannerConfig = NonNullable<GatewayConfig["queryPlannerConfig"]>;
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

/** The names of the subgraphs that a runnable plan calls. It has no conditions, as its operation has no directives. */
export function subgraphsIn(node: QueryPlan["node"]): string[] {
  if (node?.kind === "Fetch") return [node.serviceName];
  if (node?.kind === "Flatten") return subgraphsIn(node.node);
  return node?.kind === "Sequence" || node?.kind === "Parallel" ? node.nodes.flatMap(subgraphsIn) : [];
}
