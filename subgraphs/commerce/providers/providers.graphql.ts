import { Ctx, Field, Mutation, Query, Resolver } from "type-graphql";
import { actingTenant, anyone, type Context, staff, type Transaction } from "#kernel";
import {
  Access,
  Computed,
  DateTimeScalar,
  ProviderArgument,
  ProviderField,
  providerEnum,
  providerSchema,
  Value,
  Write,
} from "#kernel/graphql";
import { ConfigureProviderInput, configureProvider, removeProvider } from "./manage-providers";
import { loadAccountsOfTenant, type ProviderAccount } from "./provider-account.entity";

const manageProviders = staff("admin", "payments.manage");
const namedProvider = providerSchema((providers) => providers.enum.input.describe("The provider."));

@Value("PaymentProviderAccount", "A provider that the tenant has credentials for.")
class ProviderAccountType {
  @ProviderField({ description: "The provider." })
  provider!: string;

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
  @Access(anyone)
  @Query(() => [providerEnum()], { description: "The providers that this installation's tenants can configure." })
  availablePaymentProviders(@Ctx() ctx: Context): string[] {
    return ctx.ports.paymentProviders.all.map(({ name }) => name);
  }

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
    @ProviderArgument("input", ConfigureProviderInput) input: ConfigureProviderInput,
  ): Promise<ProviderAccount> {
    return configureProvider(tx, input);
  }

  @Access(manageProviders)
  @Write()
  @Mutation(providerEnum, {
    description:
      "Erases the tenant's credentials for a provider. Orders paid through it cannot be refunded until it is configured again.",
  })
  removePaymentProvider(
    @Ctx() tx: Transaction,
    @ProviderArgument("provider", namedProvider) provider: string,
  ): Promise<string> {
    return removeProvider(tx, provider);
  }
}
