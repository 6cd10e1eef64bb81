import { z } from "zod";
import { graphql } from "../operation";
import { found, type Route, route } from "../route";
import { uuid } from "../shapes";
import { listReply, pageQuery, sliceList } from "./lists";
import { OrderFields, orderReply, presentOrder, presentTickets, TicketFields, ticketReply } from "./order-shapes";

const linkQuery = {
  token: z.string().optional().describe("The order's `access_token`. With `email`, it stands in for a bearer token."),
  email: z.string().optional().describe("The buyer's address."),
};

/** A form sends a field that was left empty as blank text. */
const blankIsNone = z
  .string()
  .transform((text) => text.trim() || null)
  .nullish();
const phoneAndLocale = { phone: blankIsNone, locale: blankIsNone.describe("The language of e-mails, such as pt-BR.") };

export const orderRoutes: readonly Route[] = [
  route({
    method: "POST",
    path: "/v1/orders",
    summary: "Turn a hold into an order",
    body: z.object({
      hold_id: uuid,
      buyer: z.object({ name: z.string(), email: z.string(), ...phoneAndLocale, document: z.string().nullish() }),
    }),
    example: { hold_id: "00000000-0000-4000-8000-000000000000", buyer: { name: "Ana Lima", email: "ana@example.com" } },
    operation: graphql(
      `mutation PlaceOrder($input: PlaceOrderInput!, $idempotencyKey: String!) {
        placeOrder(input: $input, idempotencyKey: $idempotencyKey) { accessToken order { ...Order } }
      }`,
      [OrderFields],
    ),
    variables: ({ body }) => ({
      input: { holdId: body.hold_id, buyer: { ...body.buyer, document: body.buyer.document?.trim() || null } },
    }),
    statuses: [201],
    failures: [404, 410],
    reply: orderReply.extend({ access_token: z.string() }),
    present: ({ placeOrder }) => ({ ...presentOrder(placeOrder.order), access_token: placeOrder.accessToken }),
  }),
  route({
    method: "GET",
    path: "/v1/orders/{order_id}",
    summary: "An order, with its tickets",
    query: z.object(linkQuery),
    operation: graphql(`query GetOrder($id: ID!) { order(id: $id) { ...Order tickets { ...Ticket } } }`, [
      OrderFields,
      TicketFields,
    ]),
    variables: ({ params }) => ({ id: params.order_id }),
    reply: orderReply.extend({ tickets: z.array(ticketReply) }),
    present(data) {
      const order = found(data.order, "Order");
      return { ...presentOrder(order), tickets: presentTickets(order) };
    },
    // The link in every buyer's e-mail leads here, whatever was bought.
    fallback: route({
      method: "GET",
      path: "/v1/orders/{order_id}",
      summary: "An order",
      query: z.object(linkQuery),
      operation: graphql(`query GetOrderAlone($id: ID!) { order(id: $id) { ...Order } }`, [OrderFields]),
      variables: ({ params }) => ({ id: params.order_id }),
      reply: orderReply,
      present: ({ order }) => presentOrder(found(order, "Order")),
    }),
  }),
  route({
    method: "GET",
    path: "/v1/orders/{order_id}/tickets",
    summary: "An order's tickets",
    query: pageQuery.extend(linkQuery),
    operation: graphql(`query ListTickets($id: ID!) { order(id: $id) { id tickets { ...Ticket } } }`, [TicketFields]),
    variables: ({ params }) => ({ id: params.order_id }),
    reply: listReply(ticketReply),
    present: ({ order }, { query }) => sliceList(presentTickets(found(order, "Order")), query),
  }),
  route({
    method: "PATCH",
    path: "/v1/orders/{order_id}/buyer",
    summary: "Correct an order's buyer; a new address ends the old link and is sent a new one",
    body: z.object({ name: z.string().nullish(), email: z.string().nullish(), ...phoneAndLocale }),
    example: { email: "ana@example.com" },
    operation: graphql(
      `mutation CorrectOrderBuyer($id: ID!, $input: CorrectBuyerInput!, $idempotencyKey: String) {
        correctOrderBuyer(id: $id, input: $input, idempotencyKey: $idempotencyKey) { ...Order }
      }`,
      [OrderFields],
    ),
    variables: ({ params, body }) => ({ id: params.order_id, input: body }),
    reply: orderReply,
    present: ({ correctOrderBuyer }) => presentOrder(correctOrderBuyer),
  }),
  route({
    method: "POST",
    path: "/v1/orders/{order_id}/resend",
    summary: "Send the buyer the e-mail with the order's link again",
    operation: graphql(
      `mutation ResendOrderEmail($id: ID!, $idempotencyKey: String) {
        resendOrderEmail(id: $id, idempotencyKey: $idempotencyKey) { ...Order }
      }`,
      [OrderFields],
    ),
    variables: ({ params }) => ({ id: params.order_id }),
    reply: orderReply,
    present: ({ resendOrderEmail }) => presentOrder(resendOrderEmail),
  }),
];
