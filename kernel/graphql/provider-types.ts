import type { FieldOptions } from "type-graphql";
import { PaymentProviders } from "../payments/payment-providers";
import { Computed } from "./computed";
import { type VaryingSchema, VaryingTypes } from "./varying-types";

export type ProviderSchema<Value> = VaryingSchema<PaymentProviders, Value>;

export const providerTypes = new VaryingTypes(new PaymentProviders([]), (ctx) => ctx.ports.paymentProviders);

/** Declares an input that has `providers.enum.input` in it. */
export function providerSchema<Value>(declare: ProviderSchema<Value>): ProviderSchema<Value> {
  return providerTypes.schema(declare);
}

/** As `Argument`, for a `providerSchema`. */
export function ProviderArgument(name: string, schemaFor: ProviderSchema<unknown>): ParameterDecorator {
  return providerTypes.argument(name, schemaFor);
}

/** The `PaymentProvider` enum, as the type of an operation. */
export function providerEnum(): object {
  return providerTypes.building.enum.type;
}

/** Shows a row's `provider` as a `PaymentProvider`. */
export function ProviderField(options: FieldOptions): PropertyDecorator {
  return Computed(
    providerEnum,
    options,
    ({ provider }: { provider: string | null }, ctx) => provider && ctx.ports.paymentProviders.shown(provider),
  );
}
