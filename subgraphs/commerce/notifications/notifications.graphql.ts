import { Ctx, Mutation, Resolver } from "type-graphql";
import { anyone, type Context } from "#kernel";
import { Access, Argument, Repeatable, type SignedRequest, SignedRequestInput } from "#kernel/graphql";
import { ProviderName } from "../providers/provider";
import { NotificationOutcome, receiveNotification } from "./receive-notification";

@Resolver()
export class NotificationsResolver {
  @Access(anyone)
  @Repeatable()
  @Mutation(() => NotificationOutcome.type, {
    description:
      "Takes a provider's webhook. Its signature is its credential; a bad one fails with WEBHOOK_SIGNATURE_INVALID.",
  })
  receivePaymentNotification(
    @Ctx() ctx: Context,
    @Argument("provider", ProviderName.input.describe("Who sent it.")) provider: ProviderName,
    @Argument("request", SignedRequestInput) request: SignedRequest,
  ): Promise<NotificationOutcome> {
    return receiveNotification(ctx, provider, request);
  }
}
