import { Field, Float, ID, Int } from "type-graphql";
import { type BillingDetails, type Context, type DocumentLink, doWork, type Levy, type Money, taxIn } from "#kernel";
import {
  BillingDetailsType,
  Computed,
  DateScalar,
  DateTimeScalar,
  DocumentLinkType,
  Entity,
  LeviesField,
  MoneyField,
  MoneyType,
  Value,
} from "#kernel/graphql";
import { invoiceReaders } from "../access";
import { linkToInvoice } from "../downloads/pdf-links";
import { SellerType } from "../parties/sellers.graphql";
import { balanceOn } from "./figures";
import { type Invoice, InvoiceKind, type InvoiceLine, type LevyTotal, loadInvoice, loadLines } from "./invoice.entity";

@Value("InvoiceLine", "One charge on an invoice or a credit note.")
class InvoiceLineType {
  @Field(() => DateScalar, { description: "The date it counts on." })
  date!: string;

  @Field(() => String, { description: "What it is for." })
  description!: string;

  @Field(() => Int, { description: "How many. Its amounts are for all of them." })
  quantity!: number;

  @MoneyField("After discounts, and without taxes and charges.")
  net!: Money;

  @LeviesField<InvoiceLine>("Its taxes and charges.", ({ levies }) => levies)
  levies!: Levy[];

  @MoneyField("Its taxes.")
  tax!: Money;

  @MoneyField("With taxes and charges.")
  gross!: Money;
}

@Value("InvoiceLevy", "One tax or charge at one rate, over all of a document's lines.")
class InvoiceLevyType {
  @Field(() => String, { description: "Its name." })
  name!: string;

  @Field(() => Boolean, { description: "Whether it is a tax." })
  isTax!: boolean;

  @Computed(
    () => Float,
    { nullable: true, description: "Its rate. Null for a fixed amount, and where the rate is not on record." },
    ({ basisPoints }: LevyTotal) => (basisPoints === null ? null : basisPoints / 100),
  )
  percent!: number | null;

  @Computed(
    () => MoneyType,
    { nullable: true, description: "What the rate was applied to." },
    ({ base, currency }: LevyTotal & Money) => (base === null ? null : { amount: base, currency }),
  )
  base!: Money | null;

  @MoneyField("What it came to.")
  amount!: Money;
}

@Value("InvoiceSum", "A payment or a deposit that an invoice shows.")
class InvoiceSumType {
  @Field(() => DateScalar, { description: "When." })
  date!: string;

  @Field(() => String, { description: "How it was paid, or what it is for." })
  description!: string;

  @MoneyField("How much; negative if it went back.")
  amount!: Money;
}

@Value("InvoiceReference", "Something that a document names, such as its order or its reservation.")
class InvoiceReferenceType {
  @Field(() => String, { description: "What it is, such as Reservation." })
  label!: string;

  @Field(() => String, { description: "Its number or text." })
  value!: string;
}

function inCurrency(list: "levies" | "deposits" | "payments"): (invoice: Invoice) => object[] {
  return (invoice) => invoice[list].map((item) => ({ ...item, currency: invoice.currency }));
}

async function linesOf({ id, lineCount, currency }: Invoice, ctx: Context): Promise<object[]> {
  const lines = await doWork(ctx, lineCount, () => loadLines(ctx, id));
  return lines.map((line) => ({ ...line, tax: taxIn(line), currency }));
}

@Entity("Invoice", {
  description: "An invoice or a credit note, as it was issued. It never changes.",
  access: invoiceReaders,
  load: loadInvoice,
})
export class InvoiceType {
  @Field(() => ID, { description: "Its id." })
  id!: string;

  @Field(() => InvoiceKind.type, { description: "What sort of document it is." })
  kind!: InvoiceKind;

  @Field(() => String, { description: "Its number. The tenant and each property count each kind without gaps." })
  number!: string;

  @Field(() => DateScalar, { description: "The date it bears." })
  date!: string;

  @Field(() => SellerType, { description: "Who sold." })
  seller!: SellerType;

  @Field(() => BillingDetailsType, { description: "Who it is to." })
  buyer!: BillingDetails;

  @Field(() => [InvoiceReferenceType], { description: "What it bills." })
  references!: InvoiceReferenceType[];

  @Computed(
    () => InvoiceType,
    { nullable: true, description: "The invoice that a credit note takes from, or that an invoice replaces." },
    ({ correctsId }: Invoice, ctx) => loadInvoice(ctx, correctsId ?? ""),
  )
  corrects!: InvoiceType | null;

  @Field(() => String, { nullable: true, description: "Why a correction was made." })
  reason!: string | null;

  @Computed(() => [InvoiceLineType], { description: "Its charges." }, linesOf)
  lines!: InvoiceLineType[];

  @Computed(() => [InvoiceLevyType], { description: "Its taxes and charges, by rate." }, inCurrency("levies"))
  levies!: InvoiceLevyType[];

  @MoneyField("Its lines without taxes and charges.")
  net!: Money;

  @MoneyField("Its taxes.")
  tax!: Money;

  @MoneyField("Its lines with taxes and charges.")
  total!: Money;

  @Computed(
    () => [InvoiceSumType],
    { description: "What was taken with it for something that is invoiced elsewhere, such as a room." },
    inCurrency("deposits"),
  )
  deposits!: InvoiceSumType[];

  @Computed(() => [InvoiceSumType], { description: "What had been paid when it was issued." }, inCurrency("payments"))
  payments!: InvoiceSumType[];

  @Computed(
    () => MoneyType,
    { description: "Its total and its deposits, less its payments." },
    (invoice: Invoice) => ({ amount: balanceOn(invoice), currency: invoice.currency }),
  )
  balance!: Money;

  @Computed(() => DocumentLinkType, { description: "A link to its PDF." }, linkToInvoice)
  pdf!: DocumentLink;

  @Field(() => DateTimeScalar, { description: "When it was issued." })
  createdAt!: Date;
}
