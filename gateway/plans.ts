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
