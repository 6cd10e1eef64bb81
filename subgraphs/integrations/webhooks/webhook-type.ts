import { ArgsType, Field, ID, Int } from "type-graphql";
import { type OperationRule, type RowRule, staff, type TenantRow, tenantStaff } from "#kernel";
import { DateTimeScalar, Entity, PageArgs } from "#kernel/graphql";
import { loadWebhook } from "./webhook.entity";

export const manageWebhooks: OperationRule = staff("admin", "webhooks.manage");
export const itsManagers: RowRule<TenantRow> = tenantStaff("admin", "webhooks.manage");

export const WEBHOOK_KEY = "The webhook's id, or its number.";

@ArgsType()
export class OrderedPageArgs extends PageArgs {
  @Field(() => Boolean, { defaultValue: true, nullable: true, description: "False lists the oldest first." })
  newestFirst?: boolean | null;
}

@Entity("Webhook", {
  description: "A URL that is sent a tenant's events, signed and retried.",
  access: itsManagers,
  load: loadWebhook,
})
export class WebhookType {
  @Field(() => ID, { description: "The webhook's id." })
  id!: string;

  @Field(() => Int, { description: "Its id in the hotel's REST routes." })
  number!: number;

  @Field(() => String, { description: "Where the events go." })
  url!: string;

  @Field(() => String, { nullable: true, description: "What it is for." })
  description!: string | null;

  @Field(() => [String], { description: "The types of event that it is sent." })
  events!: string[];

  @Field(() => Boolean, { description: "False while it is paused." })
  active!: boolean;

  @Field(() => DateTimeScalar, { description: "When it was made." })
  createdAt!: Date;

  @Field(() => DateTimeScalar, { description: "When it was last changed." })
  updatedAt!: Date;
}
