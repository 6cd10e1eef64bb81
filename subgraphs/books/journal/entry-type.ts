import { Field, Float, ID, Int } from "type-graphql";
import type { Context, Money } from "#kernel";
import { Computed, connectionOf, DateScalar, DateTimeScalar, Entity, MoneyField, Value } from "#kernel/graphql";
import { bookkeepers } from "../access";
import { LedgerAccountType } from "../accounts/accounts.graphql";
import { chartOf } from "../accounts/chart";
import type { JournalSource } from "../port";
import { EntrySource, type JournalEntry, type JournalLine, loadEntry, loadLines } from "./journal.entity";

@Value("JournalLine", "A debit or a credit to one account.")
class JournalLineType {
  @Computed(
    () => LedgerAccountType,
    { description: "The account." },
    async (line: JournalLine, ctx) => (await chartOf(ctx, line)).posted(line.accountCode),
  )
  account!: LedgerAccountType;

  @MoneyField("The debit, or 0.")
  debit!: Money;

  @MoneyField("The credit, or 0.")
  credit!: Money;

  @MoneyField("The debit less the credit.")
  amount!: Money;

  @Field(() => String, { nullable: true, description: "A note on this line." })
  memo!: string | null;

  @Field(() => ID, { nullable: true, description: "The `lineId` of the order line that it is for." })
  lineId!: string | null;

  @Field(() => ID, { nullable: true, description: "The product that was sold." })
  productId!: string | null;

  @Field(() => String, { nullable: true, description: "The tax or charge, as it was named at the sale." })
  levyName!: string | null;

  @Computed(
    () => Float,
    { nullable: true, description: "Its rate. Null for a fixed amount, and where the rate is not on record." },
    ({ levyBasisPoints }: JournalLine) => (levyBasisPoints === null ? null : levyBasisPoints / 100),
  )
  levyPercent!: number | null;
}

async function linesOf({ id, currency }: JournalEntry, ctx: Context): Promise<object[]> {
  return (await loadLines(ctx, id)).map((line) => ({
    ...line,
    currency,
    debit: Math.max(0, line.amount),
    credit: Math.max(0, 0 - line.amount),
  }));
}

@Entity("JournalEntry", {
  description: "A balanced entry in one currency. It is never changed or removed; a mistake takes a reversing entry.",
  access: bookkeepers,
  load: loadEntry,
})
export class JournalEntryType {
  @Field(() => ID, { description: "Its id." })
  id!: string;

  @Field(() => Int, { description: "Later entries have greater numbers. There are gaps." })
  number!: number;

  @Field(() => ID, { nullable: true, description: "The property whose books it is in. Null for the tenant's own." })
  propertyId!: string | null;

  @Field(() => DateScalar, { description: "The business date that it counts on." })
  date!: string;

  @Field(() => String, { description: "What it is for." })
  memo!: string;

  @Field(() => EntrySource.type, { description: "What made it." })
  source!: JournalSource;

  @Field(() => ID, {
    nullable: true,
    description: "The order, folio or other record that it is about. Null if it was made by hand or by release 0.1.0.",
  })
  subjectId!: string | null;

  @Field(() => String, { description: "The currency of its lines." })
  currency!: string;

  @Computed(() => [JournalLineType], { description: "Its debits and credits." }, linesOf)
  lines!: JournalLineType[];

  @Field(() => DateTimeScalar, { description: "When it was posted." })
  createdAt!: Date;
}

export const EntryConnection: object = connectionOf("JournalEntry", JournalEntryType);
