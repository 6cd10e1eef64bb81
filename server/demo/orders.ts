import { randomUUID } from "node:crypto";
import type { VariablesOf } from "gql.tada";
import { graphql } from "../../rest-facade";
import type { Stage } from "./stage";

const Checkout = graphql(
  `mutation ($input: CheckoutInput!, $key: String!) { checkout(input: $input, idempotencyKey: $key) { order { id } } }`,
);
const Pay = graphql(
  `mutation ($orderId: ID!, $key: String!) { payOrder(input: { orderId: $orderId, method: PIX }, idempotencyKey: $key) { orderStatus } }`,
);

export async function pay(stage: Stage, orderId: string): Promise<void> {
  await stage.run(Pay, { orderId, key: randomUUID() });
}

export async function buy(stage: Stage, input: VariablesOf<typeof Checkout>["input"]): Promise<void> {
  const { checkout } = await stage.run(Checkout, { input, key: randomUUID() });
  await pay(stage, checkout.order.id);
}
