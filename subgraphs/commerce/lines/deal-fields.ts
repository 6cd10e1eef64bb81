// What a quote and an order show alike of a deal.
import { Field, ID, Int } from "type-graphql";
import { addUp, type Context, defineEnum, type Levy, type LinePart, type Money, sumOf, taxIn } from "#kernel";
import {
  Computed,
  DateScalar,
  DateTimeScalar,
  LeviesField,
  LevyType,
  MoneyField,
  MoneyType,
  TermsType,
  Value,
} from "#kernel/graphql";

const PartType = defineEnum<LinePart["type"]>("LinePartType", "What a row of a line is for.", {
  price: "A list price, such as a night, a seat or the adults' places.",
  extra: "An extra that was bought with it.",
  fee: "Its share of the service fee.",
  retained: "What its terms kept of something that its buyer gave up in a change.",
});

@Value("LinePart", "One row of a line's price.")
class LinePartType {
  @Field(() => PartType.type, { description: "What it is for." })
  type!: LinePart["type"];

  @Field(() => String, { nullable: true, description: "Such as Adult, or an extra's name." })
  name!: string | null;

  @Field(() => DateScalar, { nullable: true, description: "Its night, if the line is priced by the night." })
  date!: string | null;

  @Field(() => Int, { description: "How many." })
  quantity!: number;

  @MoneyField("The list price of one, with any levies that it includes.")
  unitPrice!: Money;

  @MoneyField("What a promo code took off the whole quantity.")
  discount!: Money;

  @MoneyField("What is left without any tax or charge.")
  net!: Money;

  @LeviesField("Its taxes and charges, in the order in which they applied.", ({ levies }: LinePart) => levies)
  levies!: LevyType[];

  @MoneyField("What is paid for it.")
  gross!: Money;
}

export interface Dealt {
  readonly currency: string;
  readonly promoCode: string | null;
  readonly parts: readonly LinePart[];
}

function pricesIn({ parts }: Dealt): LinePart[] {
  return parts.filter(({ type }) => type === "price");
}

export function decorating(fields: Readonly<Record<string, PropertyDecorator>>): ClassDecorator {
  return ({ prototype }) => {
    for (const [name, decorate] of Object.entries(fields)) decorate(prototype, name);
  };
}

/** `discount`, `promoCode`, `tax` and `levies`, over the lines that a row is or has. */
export function SumFields<Row extends { readonly currency: string }>(
  linesOf: (row: Row, ctx: Context) => readonly Dealt[] | Promise<readonly Dealt[]>,
): ClassDecorator {
  const over =
    <Shown>(show: (parts: LinePart[], currency: string, lines: readonly Dealt[]) => Shown) =>
    async (row: Row, ctx: Context): Promise<Shown> => {
      const lines = await linesOf(row, ctx);
      return show(
        lines.flatMap(({ parts }) => parts),
        row.currency,
        lines,
      );
    };
  const levies = (parts: LinePart[], currency: string): Levy[] =>
    addUp(parts).levies.map((levy) => ({ ...levy, currency }));
  return decorating({
    discount: Computed(
      () => MoneyType,
      { description: "What a promo code took off the list prices. The other amounts are after it." },
      over((parts, currency) => ({ amount: sumOf(parts, ({ discount }) => discount), currency })),
    ),
    promoCode: Computed(
      () => String,
      { nullable: true, description: "The promo code that applied." },
      over((_parts, _currency, lines) => lines.find(({ promoCode }) => promoCode)?.promoCode),
    ),
    tax: Computed(
      () => MoneyType,
      { description: "All the tax within what is paid, whether it was included or added." },
      over((parts, currency) => ({ amount: sumOf(parts, taxIn), currency })),
    ),
    levies: Computed(() => [LevyType], { description: "Each tax and charge within what is paid." }, over(levies)),
  });
}

/** For a type whose rows are lines, or would be. */
export function DealFields(): ClassDecorator {
  const own = decorating({
    productId: Field(() => ID, {
      nullable: true,
      description: "The id of its room type, tour, event, service or other product. Null if that is not on record.",
    }),
    startsAt: Field(() => DateTimeScalar, {
      nullable: true,
      description: "When it starts. Null if that is not on record.",
    }),
    quantity: Computed(
      () => Int,
      { description: "How many places, tickets or nights it is priced for." },
      (line: Dealt) => sumOf(pricesIn(line), ({ quantity }) => quantity),
    ),
    unitPrice: Computed(
      () => MoneyType,
      { nullable: true, description: "The list price of each. Null if they differ: see `parts`." },
      (line: Dealt) => {
        const [amount, another] = new Set(pricesIn(line).map(({ unitPrice }) => unitPrice));
        return amount === undefined || another !== undefined ? null : { amount, currency: line.currency };
      },
    ),
    fee: MoneyField("Its share of the service fee, which is paid on top of its `amount`."),
    parts: Computed(
      () => [LinePartType],
      { description: "What its amount and its fee are made of." },
      ({ parts, currency }: Dealt) => parts.map((part) => ({ ...part, currency })),
    ),
    terms: Field(() => TermsType, {
      description: "Its terms. Later changes to the seller's do not alter a sold line's.",
    }),
  });
  return (target) => {
    own(target);
    SumFields((line: Dealt) => [line])(target);
  };
}
