import { Args, Ctx, Field, ID, Mutation, Query, Resolver } from "type-graphql";
import { z } from "zod";
import {
  actingTenant,
  type Context,
  defineInput,
  empty,
  flag,
  ifVisible,
  optional,
  type Page,
  readPage,
  sql,
  type Transaction,
} from "#kernel";
import { Access, Argument, Computed, connectionOf, Id, Input, Value, Write } from "#kernel/graphql";
import { type EventType, eventName, eventTypes, mayFollow } from "./event-types";
import {
  type CreatedWebhook,
  CreateWebhookInput,
  createWebhook,
  deleteWebhook,
  UpdateWebhookInput,
  updateWebhook,
} from "./manage-webhooks";
import { findWebhook, type Webhook, Webhooks } from "./webhook.entity";
import { itsManagers, manageWebhooks, OrderedPageArgs, WEBHOOK_KEY, WebhookType } from "./webhook-type";

@Value("CreatedWebhook", "A new webhook with its secret.")
class CreatedWebhookType {
  @Field(() => WebhookType, { description: "The webhook." })
  webhook!: WebhookType;

  @Field(() => String, { description: "Verifies its deliveries. It cannot be read again." })
  secret!: string;
}

@Value("WebhookEventType", "A type of event that a webhook can be sent.")
class WebhookEventTypeType {
  @Field(() => String, { description: "Its name, such as `reservation.created`." })
  name!: string;

  @Field(() => String, { description: "The scope that subscribing to it needs." })
  scope!: string;

  @Computed(
    () => Boolean,
    { description: "Whether the caller's role and scopes let them subscribe to it." },
    ({ name }: EventType, ctx) => mayFollow(ctx, name),
  )
  allowed!: boolean;
}

const WebhookFilter = defineInput("WebhookFilter", "Which webhooks to list.", {
  active: optional(flag).describe("Only active ones, or only paused ones."),
  events: optional(z.array(eventName).max(100)).describe("Only those that are sent any of these types."),
});

const WebhookConnection = connectionOf("Webhook", WebhookType);

@Resolver()
export class WebhooksResolver {
  @Access(manageWebhooks)
  @Query(() => [WebhookEventTypeType], { description: "Every type of event, from every domain, by name." })
  webhookEventTypes(@Ctx() ctx: Context): EventType[] {
    return eventTypes(ctx);
  }

  @Access(manageWebhooks)
  @Query(() => WebhookConnection, { description: "The tenant's webhooks." })
  webhooks(
    @Ctx() ctx: Context,
    @Argument("filter", optional(WebhookFilter).describe("Which webhooks to list.")) filter:
      | z.output<typeof WebhookFilter>
      | undefined,
    @Args(() => OrderedPageArgs) page: OrderedPageArgs,
  ): Promise<Page<Webhook>> {
    const { active, events } = filter ?? {};
    const where = sql`
      tenant_id = ${actingTenant(ctx.actor)}
      ${active === undefined ? empty : sql`and active = ${active}`}
      ${events ? sql`and events && ${events}::text[]` : empty}`;
    return readPage(
      ctx,
      { source: Webhooks, where, sort: { number: "bigint" }, descending: page.newestFirst ?? true },
      page,
    );
  }

  @Access(manageWebhooks)
  @Query(() => WebhookType, { nullable: true, description: "One of the tenant's webhooks." })
  async webhook(@Ctx() ctx: Context, @Id(WEBHOOK_KEY) id: string): Promise<Webhook | null> {
    return ifVisible(ctx.actor, itsManagers, await findWebhook(ctx, id));
  }

  @Access(manageWebhooks)
  @Write()
  @Mutation(() => CreatedWebhookType, { description: "Subscribes a URL to the tenant's events from now on." })
  createWebhook(@Ctx() tx: Transaction, @Input(CreateWebhookInput) input: CreateWebhookInput): Promise<CreatedWebhook> {
    return createWebhook(tx, input);
  }

  @Access(manageWebhooks)
  @Write()
  @Mutation(() => WebhookType, {
    description:
      "Changes a webhook. Anything but pausing or describing it needs the role and scope of all that it carries.",
  })
  updateWebhook(
    @Ctx() tx: Transaction,
    @Id(WEBHOOK_KEY) id: string,
    @Input(UpdateWebhookInput) input: UpdateWebhookInput,
  ): Promise<Webhook> {
    return updateWebhook(tx, id, input);
  }

  @Access(manageWebhooks)
  @Write()
  @Mutation(() => ID, {
    description:
      "Deletes a webhook, erases its delivery history and drops its pending deliveries. Returns its id. To keep them, pause it with `updateWebhook` instead.",
  })
  deleteWebhook(@Ctx() tx: Transaction, @Id(WEBHOOK_KEY) id: string): Promise<string> {
    return deleteWebhook(tx, id);
  }
}
