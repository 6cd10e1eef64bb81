import { Field } from "type-graphql";
import { MinorUnitsScalar } from "../inputs/scalars";
import { type Money, toDecimal } from "../values/money";
import { Computed } from "./computed";
import { Value } from "./decorators";

@Value("Money", "An exact amount in one currency.", { shared: true })
export class MoneyType {
  @Field(() => MinorUnitsScalar, { description: "In minor units: 11200 is R$ 112.00." })
  amount!: number;

  @Field(() => String, { description: "The ISO 4217 code." })
  currency!: string;

  @Computed(() => String, { description: 'In major units, as exact text, such as "112.00".' }, toDecimal)
  decimal!: string;
}

/** A Money field made of a row's `currency` and its amount of the same name as the field. */
export function MoneyField(description: string): PropertyDecorator {
  return (target, property) => {
    const compute = (row: { currency: string }): Money => ({
      amount: Reflect.get(row, property),
      currency: row.currency,
    });
    Computed(() => MoneyType, { description }, compute)(target, property);
  };
}
