import { z } from "zod";
import { graphql, PageEnd } from "../../operation";
import { found, type Route, route } from "../../route";
import { choice } from "../../shapes";
import { anyOf, listQuery, listReply, pageVariables, presentList, respeltList, sortBy } from "../lists";
import { toContract } from "../spelling";
import {
  DELIVERY_STATUSES,
  DeliveryFields,
  deliveryReply,
  presentDelivery,
  WebhookFields,
  webhookReply,
} from "./webhook-shapes";

const WEBHOOKS = "/api/v1/webhooks";
const WEBHOOK = `${WEBHOOKS}/{id}` as const;

/** Ids rise with time, so the two orders are one. */
const sort = sortBy(["id", "created_at"]);

const newWebhook = z.object({
  url: z.string(),
  events: z.array(z.string()),
  secret: z.string().nullish().describe("Signs the deliveries. A new webhook gets a random one if left out."),
  description: z.string().nullish(),
  active: z.boolean().nullish(),
});

export const webhookRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: WEBHOOKS,
    summary: "The tenant's webhooks, oldest first",
    query: listQuery.extend({ sort, active: choice(["true", "false"]).optional(), event: anyOf(z.string()) }),
    operation: graphql(
      `query ListWebhooks($filter: WebhookFilter, $newestFirst: Boolean, $first: Int, $after: String) {
        webhooks(filter: $filter, newestFirst: $newestFirst, first: $first, after: $after) { nodes { ...Webhook } pageInfo { ...PageEnd } }
      }`,
      [WebhookFields, PageEnd],
    ),
    fieldNames: { events: "event" },
    variables: ({ query }) => ({
      filter: { active: query.active === undefined ? null : query.active === "TRUE", events: query.event },
      newestFirst: query.sort?.descending ?? false,
      ...pageVariables(query),
    }),
    reply: listReply(webhookReply),
    present: ({ webhooks }, { query }) => respeltList(webhooks, query, webhookReply),
  }),
  route({
    method: "POST",
    path: WEBHOOKS,
    summary: "Subscribe a URL to events",
    body: newWebhook,
    example: { url: "https://pms.example/hooks", events: ["error.integration_failure"], active: false },
    operation: graphql(
      `mutation CreateWebhook($input: CreateWebhookInput!, $idempotencyKey: String) {
        createWebhook(input: $input, idempotencyKey: $idempotencyKey) { secret webhook { ...Webhook } }
      }`,
      [WebhookFields],
    ),
    variables: ({ body }) => ({ input: body }),
    statuses: [201],
    reply: webhookReply.extend({ secret: z.string().describe("It cannot be read again.") }),
    present: ({ createWebhook: { webhook, secret } }) => ({ ...toContract(webhook), secret }),
  }),
  route({
    method: "PATCH",
    path: WEBHOOK,
    summary: "Change, pause or resume a webhook",
    body: newWebhook.extend({ url: z.string().nullish(), events: z.array(z.string()).nullish() }),
    example: { description: "Channel manager" },
    operation: graphql(
      `mutation UpdateWebhook($id: ID!, $input: UpdateWebhookInput!, $idempotencyKey: String) {
        updateWebhook(id: $id, input: $input, idempotencyKey: $idempotencyKey) { ...Webhook }
      }`,
      [WebhookFields],
    ),
    variables: ({ params, body }) => ({ id: params.id, input: body }),
    reply: webhookReply,
    present: ({ updateWebhook }) => toContract(updateWebhook),
  }),
  route({
    method: "DELETE",
    path: WEBHOOK,
    summary: "Delete a webhook and its deliveries",
    operation: graphql(
      `mutation DeleteWebhook($id: ID!, $idempotencyKey: String) { deleteWebhook(id: $id, idempotencyKey: $idempotencyKey) }`,
    ),
    variables: ({ params }) => ({ id: params.id }),
  }),
  route({
    method: "GET",
    path: `${WEBHOOK}/deliveries`,
    summary: "A webhook's deliveries with their tries, newest first",
    query: listQuery.extend({ sort, status: anyOf(choice(DELIVERY_STATUSES)), event: anyOf(z.string()) }),
    operation: graphql(
      `query ListWebhookDeliveries($id: ID!, $filter: WebhookDeliveryFilter, $newestFirst: Boolean, $first: Int, $after: String) {
        webhook(id: $id) { deliveries(filter: $filter, newestFirst: $newestFirst, first: $first, after: $after) { nodes { ...WebhookDelivery } pageInfo { ...PageEnd } } }
      }`,
      [DeliveryFields, PageEnd],
    ),
    fieldNames: { eventTypes: "event", statuses: "status" },
    variables: ({ params, query }) => ({
      id: params.id,
      filter: { statuses: query.status, eventTypes: query.event },
      newestFirst: query.sort?.descending,
      ...pageVariables(query),
    }),
    reply: listReply(deliveryReply),
    present: ({ webhook }, { query }) =>
      presentList(found(webhook, "Webhook").deliveries, query, deliveryReply, presentDelivery),
  }),
  route({
    method: "POST",
    path: `${WEBHOOK}/test`,
    summary: "Send a webhook a test event",
    body: z.object({
      event: z.string().nullish().describe("The type to simulate; `webhook.test` if left out."),
      data: z.looseObject({}).nullish().describe("The event's data; that of a recent real event if left out."),
    }),
    example: {},
    operation: graphql(
      `mutation TestWebhook($id: ID!, $input: SimulateWebhookEventInput, $idempotencyKey: String) {
        simulateWebhookEvent(webhookId: $id, input: $input, idempotencyKey: $idempotencyKey) { ...WebhookDelivery }
      }`,
      [DeliveryFields],
    ),
    fieldNames: { eventType: "event", dataJson: "data" },
    variables: ({ params, body }) => ({
      id: params.id,
      input: { eventType: body.event, dataJson: body.data && JSON.stringify(body.data) },
    }),
    reply: deliveryReply,
    present: ({ simulateWebhookEvent }) => presentDelivery(simulateWebhookEvent),
  }),
];
