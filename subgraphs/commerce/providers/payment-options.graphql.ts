import { Ctx, Field, FieldResolver, Query, Resolver, Root } from "type-graphql";
import { anyone, type Context, currencyCode, notFound, ONLINE_METHODS, optional } from "#kernel";
import { Access, Argument, ProviderField, Value } from "#kernel/graphql";
import type { Order } from "../orders/order.entity";
import { OrderType } from "../orders/order-type";
import { PaymentMethod } from "../payments/payment.entity";
import { bestFor, usableProviders } from "./choose-provider";
import { credentialsOf } from "./connect-provider";

@Value("PaymentOption", "One way in which a seller can be paid online.")
class PaymentOptionType {
  @Field(() => PaymentMethod.type, { description: "Give it to `payOrder`." })
  method!: PaymentMethod;

  @ProviderField({ description: "Who takes it, if `payOrder` names nobody." })
  provider!: string;

  @Field(() => String, {
    nullable: true,
    description:
      "For the provider's client library, such as Stripe.js, which makes a card's token and does 3-D Secure.",
  })
  publishableKey!: string | null;
}

async function optionsOf(ctx: Context, tenantId: string, currency?: string): Promise<PaymentOptionType[]> {
  const usable = await usableProviders(ctx, tenantId);
  return ONLINE_METHODS.flatMap((method) => {
    const { provider, account } = bestFor(usable, method, currency) ?? {};
    const currencies = method === "pix" && !provider?.isSimulated ? ["BRL"] : provider?.currencies;
    if (!provider || (currency && currencies && !currencies.includes(currency))) return [];
    return [{ method, provider: provider.name, publishableKey: credentialsOf(ctx, account).publishableKey ?? null }];
  });
}

@Resolver(() => OrderType)
export class PaymentOptionsResolver {
  @Access(anyone)
  @Query(() => [PaymentOptionType], { name: "paymentOptions", description: "How the tenant can be paid online." })
  async tenantOptions(
    @Ctx() ctx: Context,
    @Argument("currency", optional(currencyCode).describe("Only those that take this currency.")) currency?: string,
  ): Promise<PaymentOptionType[]> {
    const tenant = await ctx.ports.tenants.addressed(ctx);
    if (!tenant) throw notFound("Tenant");
    return optionsOf(ctx, tenant.id, currency);
  }

  @FieldResolver(() => [PaymentOptionType], { description: "How its seller can be paid online, in its currency." })
  paymentOptions(@Root() { tenantId, currency }: Order, @Ctx() ctx: Context): Promise<PaymentOptionType[]> {
    return optionsOf(ctx, tenantId, currency);
  }
}
