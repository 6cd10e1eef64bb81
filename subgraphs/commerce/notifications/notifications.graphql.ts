import { Ctx, Mutation, Resolver } from "type-graphql";
import { anyone, type Context } from "#kernel";
import {
  Access,
  Argument,
  ProviderArgument,
  providerSchema,
  Repeatable,
  type SignedRequest,
  SignedRequestInput,
} from "#kernel/graphql";
import { NotificationOutcome, receiveNotification } from "./receive-notification";

const sender = providerSchema((providers) => providers.enum.input.describe("Who sent it."));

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
    @ProviderArgument("provider", sender) provider: string,
    @Argument("request", SignedRequestInput) request: SignedRequest,
  ): Promise<NotificationOutcome> {
    return receiveNotification(ctx, provider, request);
  }
}
