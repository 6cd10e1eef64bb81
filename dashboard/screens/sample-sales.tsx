import type { ApolloClient } from "@apollo/client";
import { type ReactElement, useState } from "react";
import { messageOf } from "../api/client";
import { graphql, randomKey } from "../api/graphql";
import { type Mutate, useAction } from "../api/use-action";
import { useWorkspace } from "../api/workspace";
import { count } from "../format";

const SALES = 6;
const PAUSE = 600;
const BUYERS = ["Ayu Pratama", "Bruno Alves", "Chloe Martin", "Daniel Okafor", "Elif Kaya", "Farah Aziz"];

const SessionsOnSale = graphql(
  `query SessionsOnSale { managedEvents(first: 20, filter: { status: PUBLISHED }) { nodes { sessions(first: 100, status: PUBLISHED) { nodes { id onSale availableSeats } } } } }`,
);
const FreeSeats = graphql(
  `query FreeSeats($id: ID!) { managedSession(id: $id) { seats(first: 200, status: AVAILABLE) { nodes { sector row number } } } }`,
);
const Checkout = graphql(
  `mutation SampleCheckout($input: CheckoutInput!, $key: String!) { checkout(input: $input, idempotencyKey: $key) { order { id } } }`,
);
// The provider is named, so a sandbox that also has Stripe never reaches it.
const Pay = graphql(
  `mutation SamplePayment($orderId: ID!, $key: String!) { payOrder(input: { orderId: $orderId, method: CREDIT_CARD, cardToken: "tok_visa", provider: MOCK_GATEWAY }, idempotencyKey: $key) { orderStatus } }`,
);

const below = (limit: number): number => Math.floor(Math.random() * limit);

async function sessionsOnSale(client: ApolloClient): Promise<string[]> {
  const { data } = await client.query({ query: SessionsOnSale, fetchPolicy: "no-cache" });
  const sessions = data?.managedEvents.nodes.flatMap((event) => event.sessions.nodes) ?? [];
  return sessions.filter(({ onSale, availableSeats }) => onSale && availableSeats > 0).map(({ id }) => id);
}

/** Buys a few neighbouring seats in one of the sessions, and takes any that has none left off the list. */
async function sellOnce(client: ApolloClient, mutate: Mutate, sessionIds: string[], name: string): Promise<void> {
  while (sessionIds.length > 0) {
    const index = below(sessionIds.length);
    const sessionId = sessionIds[index] as string;
    const { data } = await client.query({ query: FreeSeats, variables: { id: sessionId }, fetchPolicy: "no-cache" });
    const free = data?.managedSession.seats.nodes ?? [];
    const start = below(free.length);
    const seats = free.slice(start, start + 1 + below(3)).map(({ sector, row, number }) => ({ sector, row, number }));
    if (seats.length > 0) {
      const buyer = { name, email: `${name.toLowerCase().replace(" ", ".")}@example.com` };
      const { checkout } = await mutate(Checkout, {
        input: { buyer, lines: [{ seat: { sessionId, seats } }] },
        key: randomKey(),
      });
      const { payOrder } = await mutate(Pay, { orderId: checkout.order.id, key: randomKey() });
      if (payOrder.orderStatus !== "PAID") throw new Error("A sample payment was not approved.");
      return;
    }
    sessionIds.splice(index, 1);
  }
  throw new Error("No session on sale has a free seat.");
}

/** Places and pays real orders, in one session or in any. Only a sandbox has it. */
export function SampleSales({ sessionId }: { sessionId?: string }): ReactElement | null {
  const { tenant, client } = useWorkspace();
  const { busy, error, run } = useAction();
  const [sold, setSold] = useState(0);
  if (!tenant.sandbox) return null;

  const play = (): void =>
    run(async (mutate) => {
      setSold(0);
      const sessionIds = sessionId ? [sessionId] : await sessionsOnSale(client);
      for (let sale = 1; sale <= SALES; sale++) {
        await sellOnce(client, mutate, sessionIds, BUYERS[below(BUYERS.length)] as string);
        setSold(sale);
        await new Promise((resolve) => setTimeout(resolve, PAUSE));
      }
    });
  return (
    <div className="field sample">
      <small role="status" className={error ? "failed" : undefined}>
        {error ? messageOf(error) : (busy || sold > 0) && `${count(sold, "order")} paid${busy ? "…" : ""}`}
      </small>
      <button type="button" className="primary" aria-disabled={busy} onClick={play}>
        Play sample sales
      </button>
    </div>
  );
}
