// The graph's form of what a sale cost and what was agreed, which several subgraphs show.
import { Field, Float, Int } from "type-graphql";
import type { Levy } from "../stock/priced";
import type { Terms, TermsTier } from "../stock/terms";
import type { Money } from "../values/money";
import { Computed } from "./computed";
import { Value } from "./decorators";
import { MoneyField } from "./money-type";

const SHARED = { shared: true };

/** Its rows are levies with a `currency`: see `LeviesField`. */
@Value("Levy", "One tax or charge, as it fell on an amount.", SHARED)
export class LevyType {
  @Field(() => String, { description: "What it was called then, such as VAT." })
  name!: string;

  @Field(() => Boolean, { description: "False for a charge that the seller keeps, such as for service." })
  isTax!: boolean;

  @Field(() => Boolean, { description: "Whether it was within the list price, and not added to it." })
  isIncluded!: boolean;

  @Computed(
    () => Float,
    { nullable: true, description: "Its rate. Null for a fixed amount, and where the rate is not on record." },
    ({ basisPoints }: Levy) => basisPoints && basisPoints / 100,
  )
  percent!: number | null;

  @MoneyField("What it came to.")
  amount!: Money;
}

/** A list of levies, in the currency of the row that has them. */
export function LeviesField<Row>(description: string, leviesOf: (row: Row) => readonly Levy[]): PropertyDecorator {
  return Computed(
    () => [LevyType],
    { description },
    (row: Row & { currency: string }) => leviesOf(row).map((levy) => ({ ...levy, currency: row.currency })),
  );
}

@Value("Notice", "How long before a booking's start. It has either hours or days.", SHARED)
class NoticeType {
  @Field(() => Int, { nullable: true, description: "Hours before the start." })
  hoursAhead!: number | null;

  @Field(() => Int, { nullable: true, description: "Calendar days before the date of the start, in its own zone." })
  daysAhead!: number | null;
}

@Value("TermsTier", "What goes back to a buyer who cancels with enough notice.", SHARED)
class TermsTierType {
  @Computed(
    () => NoticeType,
    { description: "The least notice." },
    (tier: TermsTier) => tier,
  )
  notice!: NoticeType;

  @Field(() => Float, { description: "The share of the price that goes back." })
  percent!: number;

  @Computed(
    () => Boolean,
    { description: "Whether the same share of the service fee does." },
    (tier: TermsTier) => tier.refundsFees ?? false,
  )
  refundsFees!: boolean;
}

@Value("NoShowCharge", "What is owed for a booking that is not used.", SHARED)
class NoShowChargeType {
  @Field(() => Float, { description: "The share of the price." })
  percent!: number;

  @Field(() => Boolean, { description: "Whether that is a share of a stay's first night alone." })
  firstNightOnly!: boolean;
}

@Value("Terms", "What is agreed about cancelling, changing and not coming.", SHARED)
export class TermsType {
  @Field(() => Int, {
    nullable: true,
    description: "For so many days after the sale, and before the start, everything goes back with its fees.",
  })
  coolingOffDays!: number | null;

  @Field(() => [TermsTierType], {
    description: "The longest notice first. With less notice than the last, or with none listed, nothing goes back.",
  })
  tiers!: TermsTierType[];

  @Computed(
    () => NoShowChargeType,
    { description: "What a no-show owes. What was paid ahead in an order is not given back." },
    ({ noShow }: Terms) => ({ percent: 100, firstNightOnly: false, ...noShow }),
  )
  noShow!: NoShowChargeType;

  @Field(() => NoticeType, {
    nullable: true,
    description: "Until when the buyer can change it. Null means for as long as cancelling is free.",
  })
  changeDeadline!: NoticeType | null;

  @Field(() => Int, { nullable: true, description: "The public cannot buy it less than so many hours ahead." })
  cutOffHours!: number | null;
}
