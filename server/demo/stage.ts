import { randomUUID } from "node:crypto";
import { ANONYMOUS, type Stage, systemClock, type Transaction } from "#kernel";
import type { Graph } from "#kernel/internal";
import { graphql, textOf } from "../../schema/operation";
import { userWithEmail } from "../../subgraphs/identity";

const Checkout = graphql(
  `mutation ($input: CheckoutInput!, $key: String!) { checkout(input: $input, idempotencyKey: $key) { order { id } } }`,
);
const Pay = graphql(
  `mutation ($orderId: ID!, $key: String!) { payOrder(input: { orderId: $orderId, method: PIX }, idempotencyKey: $key) { orderStatus } }`,
);

function stageOn(tx: Transaction, graph: Graph, tenantId: string): Stage {
  const stage: Stage = {
    tenantId,
    now: tx.clock.now(),
    tx,
    async run(operation, variables) {
      const { data, errors } = await graph.execute(tx.as(tx.actor), {
        query: typeof operation === "string" ? operation : textOf(operation),
        variables: variables as Record<string, unknown>,
      });
      if (errors) throw new Error(`The demo could not be seeded: ${errors[0]?.message}`);
      await tx.releaseRows();
      return data as never;
    },
    async buy(input) {
      const { checkout } = await stage.run(Checkout, { input: input as never, key: randomUUID() });
      await stage.pay(checkout.order.id);
    },
    async pay(orderId) {
      await stage.run(Pay, { orderId, key: randomUUID() });
    },
    userWith: async (email, name) => (await userWithEmail(tx, email, name)).id,
    at: (instant) =>
      stageOn(tx.withServices({ ...tx.services, clock: { ...systemClock, now: () => instant } }), graph, tenantId),
    as: (actor) => stageOn(tx.as({ ...ANONYMOUS, ...actor }), graph, tenantId),
  };
  return stage;
}

export function stageFor(
  tx: Transaction,
  graph: Graph,
  { tenantId, ownerId }: { tenantId: string; ownerId: string },
): Stage {
  return stageOn(tx, graph, tenantId).as({
    credential: { kind: "session", id: ownerId, expiresAt: null },
    userId: ownerId,
    scopes: ["*"],
    memberships: new Map([[tenantId, "owner"]]),
    tenantId,
    role: "owner",
  });
}
