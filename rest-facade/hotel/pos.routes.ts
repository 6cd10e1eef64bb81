import { z } from "zod";
import { graphql } from "../operation";
import { type Route, route } from "../route";
import { choice, dateTime } from "../shapes";
import { toContract, toGraph } from "./spelling";
import { amount, key, text } from "./value-shapes";

const OrderFields = graphql(`fragment PosOrderFields on PosOrder {
  id: number outletId: outlet { number } tableId: table { number } status
  items { menuId: menuNumber name qty modifiers unitPrice { decimal } total { decimal } }
  subtotal { decimal } service { decimal } tax { decimal } total { decimal }
  payments { method amount { decimal } folioId: folio { number } } change { decimal } notes createdAt
}`);

const method = choice(["cash", "card", "qris", "transfer", "room", "split"]);

const orderReply = z
  .object({
    id: z.int(),
    outlet_id: z.int(),
    table_id: z.int().nullable(),
    status: z.enum(["open", "settled", "void"]),
    items: z.array(
      z.object({
        menu_id: z.int(),
        name: z.string(),
        qty: z.int(),
        modifiers: z.array(z.string()),
        unit_price: z.number(),
        total: z.number(),
      }),
    ),
    subtotal: z.number(),
    service: z.number(),
    tax: z.number(),
    total: z.number(),
    payments: z.array(z.object({ method, amount: z.number(), folio_id: z.int().nullable() })),
    change: z.number(),
    notes: z.string().nullable(),
    created_at: dateTime,
  })
  .meta({ id: "PosOrder" });

const items = z.array(
  z.object({ menu_id: key, qty: z.int(), modifiers: z.array(z.string()).nullish().describe("By name.") }),
);
const details = z.object({ table_id: key.nullish(), notes: text });
const payer = z.object({
  folio_id: key.nullish().describe("For the method room."),
  room_id: key.nullish().describe("In place of folio_id."),
});

export const posRoutes: readonly Route[] = [
  route({
    method: "POST",
    path: "/api/v1/pos/orders",
    summary: "Open a POS order",
    body: details.extend({ outlet_id: key, items }),
    example: { outlet_id: 1, items: [{ menu_id: 1, qty: 2, modifiers: ["Fried egg"] }] },
    operation: graphql(
      `mutation CreatePosOrder($input: PosOrderInput!, $idempotencyKey: String) { createPosOrder(input: $input, idempotencyKey: $idempotencyKey) { ...PosOrderFields } }`,
      [OrderFields],
    ),
    variables: ({ body }) => ({ input: toGraph(body) }),
    statuses: [201],
    reply: orderReply,
    present: ({ createPosOrder }) => toContract(createPosOrder),
  }),
  route({
    method: "PATCH",
    path: "/api/v1/pos/orders/{id}",
    summary: "Change or void an open POS order",
    body: details.extend({
      items: items.nullish().describe("All of its items."),
      status: choice(["open", "void"]).nullish(),
    }),
    example: { notes: "No peanuts." },
    operation: graphql(
      `mutation UpdatePosOrder($id: ID!, $input: UpdatePosOrderInput!, $idempotencyKey: String) {
        updatePosOrder(id: $id, input: $input, idempotencyKey: $idempotencyKey) { ...PosOrderFields }
      }`,
      [OrderFields],
    ),
    variables: ({ params, body }) => ({ ...params, input: toGraph(body) }),
    reply: orderReply,
    present: ({ updatePosOrder }) => toContract(updatePosOrder),
  }),
  route({
    method: "POST",
    path: "/api/v1/pos/orders/{id}/settle",
    summary: "Take payment for a POS order, or charge it to a room",
    body: payer.extend({
      method: method.nullish(),
      amount: amount.nullish().describe("The total, if left out."),
      split: z.array(payer.extend({ method, amount })).nullish(),
    }),
    mostByDefault: { amount: "amount" },
    example: { method: "card" },
    operation: graphql(
      `mutation SettlePosOrder($id: ID!, $input: SettlePosOrderInput!, $idempotencyKey: String) {
        settlePosOrder(id: $id, input: $input, idempotencyKey: $idempotencyKey) { ...PosOrderFields }
      }`,
      [OrderFields],
    ),
    variables: ({ params, body }) => ({ ...params, input: toGraph(body) }),
    reply: orderReply,
    present: ({ settlePosOrder }) => toContract(settlePosOrder),
  }),
];
