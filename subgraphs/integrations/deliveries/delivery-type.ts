import { Field, ID, Int } from "type-graphql";
import { type Context, forbidden } from "#kernel";
import { Computed, DateTimeScalar, Entity, Value } from "#kernel/graphql";
import { mayFollow } from "../webhooks/event-types";
import { loadWebhook } from "../webhooks/webhook.entity";
import { itsManagers, WebhookType } from "../webhooks/webhook-type";
import { type Attempt, type Delivery, DeliveryStatus } from "./delivery.entity";
import { loadDelivery } from "./manage-deliveries";

function bodyOf({ body, eventType }: Delivery, ctx: Context): string {
  if (mayFollow(ctx, eventType)) return body;
  throw forbidden(`WebhookDelivery.body is visible only to ${itsManagers.label}, who may subscribe to its type`);
}

@Value("WebhookAttempt", "One try at a delivery.")
class WebhookAttemptType {
  @Computed(
    () => DateTimeScalar,
    { description: "When it began." },
    ({ at }: Attempt) => new Date(at),
  )
  at!: Date;

  @Field(() => String, { nullable: true, description: "The URL that was called. Null for a try that 0.1.0 made." })
  url!: string | null;

  @Field(() => Int, { nullable: true, description: "The receiver's HTTP status. Null if it gave none." })
  responseStatus!: number | null;

  @Field(() => String, { nullable: true, description: "Why it failed. Null if it succeeded." })
  error!: string | null;

  @Field(() => Int, { description: "How long it took." })
  milliseconds!: number;
}

@Entity("WebhookDelivery", {
  description: "One event on its way to one webhook. Once finished, it is kept until it is 30 days old.",
  access: itsManagers,
  load: loadDelivery,
})
export class WebhookDeliveryType {
  @Field(() => ID, { description: "The delivery's id." })
  id!: string;

  @Field(() => Int, { description: "Its id in the hotel's REST routes." })
  number!: number;

  @Computed(
    () => WebhookType,
    { description: "Its webhook as it is now, whose URL the next try will call." },
    ({ webhookId }: Delivery, ctx) => loadWebhook(ctx, webhookId),
  )
  webhook!: WebhookType;

  @Field(() => String, { description: "The event's id, which is the same for every try, replay and webhook." })
  eventId!: string;

  @Field(() => String, { description: "The event's type." })
  eventType!: string;

  @Field(() => Boolean, { description: "Whether it came from the simulator." })
  simulated!: boolean;

  @Computed(
    () => String,
    {
      nullable: true,
      description:
        "The request's body, exactly as it is sent and signed. Only for a caller who may subscribe to its type.",
    },
    bodyOf,
  )
  body!: string | null;

  @Field(() => DeliveryStatus.type, { description: "Where it stands." })
  status!: DeliveryStatus;

  @Field(() => [WebhookAttemptType], { description: "Its latest 60 tries, oldest first." })
  attempts!: WebhookAttemptType[];

  @Computed(
    () => WebhookAttemptType,
    {
      nullable: true,
      description: "Its latest try, with the URL that was called and the answer. Null before the first.",
    },
    ({ attempts }: Delivery) => attempts.at(-1),
  )
  lastAttempt!: WebhookAttemptType | null;

  @Field(() => DateTimeScalar, { nullable: true, description: "When its next try is due, while it is pending." })
  nextAttemptAt!: Date | null;

  @Field(() => DateTimeScalar, { description: "When it was made." })
  createdAt!: Date;
}
