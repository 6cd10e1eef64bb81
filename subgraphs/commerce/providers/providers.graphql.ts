import { Ctx, Field, Mutation, Query, Resolver } from "type-graphql";
import { actingTenant, type Context, staff, type Transaction } from "#kernel";
import { Access, Argument, Computed, DateTimeScalar, Input, Value, Write } from "#kernel/graphql";
import { ConfigureProviderInput, configureProvider, removeProvider } from "./manage-providers";
import { ProviderName } from "./provider";
import { loadAccountsOfTenant, type ProviderAccount } from "./provider-account.entity";

const manageProviders = staff("admin", "payments.manage");

@Value("PaymentProviderAccount", "A provider that the tenant has credentials for.")
class ProviderAccountType {
  @Field(() => ProviderName.type, { description: "The provider." })
  provider!: ProviderName;

  @Field(() => Boolean, { description: "Whether payments that name no provider use it." })
  isDefault!: boolean;

  @Computed(
    () => String,
    { description: "The URL to give the provider for its notifications." },
    ({ provider, tenantId }: ProviderAccount, ctx) =>
      `${ctx.settings.publicUrl}/v1/payments/webhooks/${provider}?tenant_id=${tenantId}`,
  )
  webhookUrl!: string;

  @Field(() => DateTimeScalar, { description: "When the credentials were last set." })
  updatedAt!: Date;
}

@Resolver()
export class ProvidersResolver {
  @Access(manageProviders)
  @Query(() => [ProviderAccountType], { description: "The providers that the tenant has configured." })
  paymentProviders(@Ctx() ctx: Context): Promise<readonly ProviderAccount[]> {
    return loadAccountsOfTenant(ctx, actingTenant(ctx.actor));
  }

  @Access(manageProviders)
  @Write()
  @Mutation(() => ProviderAccountType, { description: "Sets or replaces the tenant's credentials for a provider." })
  configurePaymentProvider(
    @Ctx() tx: Transaction,
    @Input(ConfigureProviderInput) input: ConfigureProviderInput,
  ): Promise<ProviderAccount> {
    return configureProvider(tx, input);
  }

  @Access(manageProviders)
  @Write()
  @Mutation(() => ProviderName.type, {
    description:
      "Erases the tenant's credentials for a provider. Orders paid through it cannot be refunded until it is configured again.",
  })
  removePaymentProvider(
    @Ctx() tx: Transaction,
    @Argument("provider", ProviderName.input.describe("The provider.")) provider: ProviderName,
  ): Promise<ProviderName> {
    return removeProvider(tx, provider);
  }
}
