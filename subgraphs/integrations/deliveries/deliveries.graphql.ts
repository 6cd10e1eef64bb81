import { Args, Ctx, FieldResolver, Mutation, Query, Resolver, Root } from "type-graphql";
import { z } from "zod";
import {
  actingTenant,
  type Context,
  defineInput,
  empty,
  ifVisible,
  type Listing,
  optional,
  PARENT_ID,
  type Page,
  readChildPage,
  readPage,
  type Sql,
  sql,
  type Transaction,
} from "#kernel";
import { Access, Argument, connectionOf, Id, Input, Write } from "#kernel/graphql";
import { eventName } from "../webhooks/event-types";
import type { Webhook } from "../webhooks/webhook.entity";
import { itsManagers, manageWebhooks, OrderedPageArgs, WEBHOOK_KEY, WebhookType } from "../webhooks/webhook-type";
import { Deliveries, type Delivery, DeliveryStatus } from "./delivery.entity";
import { WebhookDeliveryType } from "./delivery-type";
import { loadDelivery, replayDelivery, SimulateWebhookEventInput, simulateEvent } from "./manage-deliveries";

const DeliveryFilter = optional(
  defineInput("WebhookDeliveryFilter", "Which deliveries to list.", {
    statuses: optional(z.array(DeliveryStatus.input).max(100)).describe("Only those in any of these states."),
    eventTypes: optional(z.array(eventName).max(100)).describe("Only those of any of these types."),
  }),
).describe("Which deliveries to list.");
type DeliveryFilter = z.output<typeof DeliveryFilter>;

function listing(owner: Sql, filter: DeliveryFilter, { newestFirst }: OrderedPageArgs): Listing<Delivery> {
  const where = sql`
    ${owner}
    ${filter?.statuses ? sql`and status = any(${filter.statuses}::text[])` : empty}
    ${filter?.eventTypes ? sql`and event_type = any(${filter.eventTypes}::text[])` : empty}`;
  return { source: Deliveries, where, sort: { number: "bigint" }, descending: newestFirst ?? true };
}

const DeliveryConnection = connectionOf("WebhookDelivery", WebhookDeliveryType);

@Resolver(() => WebhookType)
export class DeliveriesResolver {
  @FieldResolver(() => DeliveryConnection, { description: "What it has been sent, or is about to be." })
  deliveries(
    @Root() webhook: Webhook,
    @Ctx() ctx: Context,
    @Argument("filter", DeliveryFilter) filter: DeliveryFilter,
    @Args(() => OrderedPageArgs) page: OrderedPageArgs,
  ): Promise<Page<Delivery>> {
    return readChildPage(ctx, webhook.id, listing(sql`webhook_id = ${PARENT_ID}`, filter, page), page);
  }

  @Access(manageWebhooks)
  @Query(() => DeliveryConnection, { description: "The deliveries of all the tenant's webhooks." })
  webhookDeliveries(
    @Ctx() ctx: Context,
    @Argument("filter", DeliveryFilter) filter: DeliveryFilter,
    @Args(() => OrderedPageArgs) page: OrderedPageArgs,
  ): Promise<Page<Delivery>> {
    return readPage(ctx, listing(sql`tenant_id = ${actingTenant(ctx.actor)}`, filter, page), page);
  }

  @Access(manageWebhooks)
  @Query(() => WebhookDeliveryType, { nullable: true, description: "One delivery." })
  async webhookDelivery(@Ctx() ctx: Context, @Id("The delivery's id.") id: string): Promise<Delivery | null> {
    return ifVisible(ctx.actor, itsManagers, await loadDelivery(ctx, id));
  }

  @Access(manageWebhooks)
  @Write()
  @Mutation(() => WebhookDeliveryType, {
    description:
      'Sends one active webhook an event that did not happen, marked `"test": true`, and signed and retried as any other.',
  })
  simulateWebhookEvent(
    @Ctx() tx: Transaction,
    @Id(WEBHOOK_KEY, "webhookId") webhookId: string,
    @Input(optional(SimulateWebhookEventInput).describe("The event to simulate.")) input:
      | SimulateWebhookEventInput
      | undefined,
  ): Promise<Delivery | null> {
    return simulateEvent(tx, webhookId, input ?? {});
  }

  @Access(manageWebhooks)
  @Write()
  @Mutation(() => WebhookDeliveryType, {
    description:
      "Sends a delivery again now, with the same id and body. A dead or delivered one gets the whole retry schedule anew.",
  })
  replayWebhookDelivery(@Ctx() tx: Transaction, @Id("The delivery's id.") id: string): Promise<Delivery> {
    return replayDelivery(tx, id);
  }
}
