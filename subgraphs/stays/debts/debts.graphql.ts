import { Args, Ctx, Field, Mutation, Query, Resolver } from "type-graphql";
import type { z } from "zod";
import {
  andBetween,
  andMatchesPerson,
  type Context,
  calendarDate,
  defineInput,
  type Money,
  optional,
  type Page,
  sql,
  type Transaction,
} from "#kernel";
import {
  Access,
  Argument,
  Computed,
  connectionOf,
  DateScalar,
  Input,
  MoneyField,
  MoneyType,
  PageArgs,
  Value,
  Write,
} from "#kernel/graphql";
import { readBooks, writeBooks } from "../access";
import { loadFolio } from "../folios/find-folios";
import { FolioType } from "../folios/folio-type";
import { inChosenProperty } from "../properties/find-properties";
import { Key, Keys, Link, PropertyKey } from "../shared/fields";
import { andAnyOf, anyOf, defineSort, listRows, NEWEST_FIRST, type Order, wordsOf } from "../shared/lists";
import { type Debt, DebtStatus, Debts } from "./debt.entity";
import { BillInput, DebtPaymentInput, payDebt, recordBill, voidDebt } from "./manage-debts";

@Value("HotelDebt", "An invoice that the hotel is owed, or a bill that it owes.")
@Keys()
class DebtType {
  @Field(() => String, { description: "Who owes, or is owed." })
  party!: string;

  @Field(() => String, { description: "What it is for." })
  description!: string;

  @Link(() => FolioType, loadFolio, "folioId", "The folio that it arose from.", { nullable: true })
  folio!: FolioType | null;

  @MoneyField("The whole amount.")
  amount!: Money;

  @MoneyField("What has been paid.")
  paid!: Money;

  @Computed(
    () => MoneyType,
    { description: "What is still owed." },
    ({ status, amount, paid, currency }: Debt) => ({ amount: status === "open" ? amount - paid : 0, currency }),
  )
  balance!: Money;

  @Field(() => DebtStatus.type, { description: "How far it has got." })
  status!: DebtStatus;

  @Field(() => DateScalar, { description: "When it was raised." })
  date!: string;

  @Field(() => DateScalar, { description: "When it is due." })
  dueDate!: string;
}

const DebtConnection = connectionOf("HotelDebt", DebtType);
const DebtSort = defineSort("HotelDebt", { date: "date", due_date: "date", amount: "bigint" });

const DebtFilter = optional(
  defineInput("HotelDebtFilter", "Which invoices or bills to list.", {
    status: anyOf(DebtStatus.input, "statuses"),
    from: optional(calendarDate).describe("Raised on or after this date."),
    to: optional(calendarDate).describe("Raised on or before this date."),
    search: wordsOf("the party or description"),
  }),
).describe("Which to list.");
type DebtFilter = z.output<typeof DebtFilter>;

async function listDebts(
  ctx: Context,
  side: Debt["side"],
  page: PageArgs,
  propertyId?: string,
  filter: DebtFilter = {},
  sort: Order = NEWEST_FIRST,
): Promise<Page<Debt>> {
  const where = sql`${await inChosenProperty(ctx, Debts, propertyId)} and side = ${side} ${andAnyOf(sql`status`, filter.status)}
    ${andBetween(sql`date`, filter.from, filter.to)} ${andMatchesPerson(sql`party || ' ' || description`, filter.search)}`;
  return listRows(ctx, Debts, where, page, sort);
}

@Resolver()
export class DebtsResolver {
  @Access(readBooks)
  @Query(() => DebtConnection, { description: "Invoices raised by check-outs to the city ledger, newest first." })
  hotelReceivables(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @PropertyKey() propertyId?: string,
    @Argument("filter", DebtFilter) filter?: DebtFilter,
    @Argument("sort", DebtSort) sort?: Order,
  ): Promise<Page<Debt>> {
    return listDebts(ctx, "receivable", page, propertyId, filter, sort);
  }

  @Access(readBooks)
  @Query(() => DebtConnection, { description: "Suppliers' bills and channels' commissions, newest first." })
  hotelPayables(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @PropertyKey() propertyId?: string,
    @Argument("filter", DebtFilter) filter?: DebtFilter,
    @Argument("sort", DebtSort) sort?: Order,
  ): Promise<Page<Debt>> {
    return listDebts(ctx, "payable", page, propertyId, filter, sort);
  }

  @Access(writeBooks)
  @Write({ keyRequired: true })
  @Mutation(() => DebtType, { description: "Records a supplier's bill as an expense." })
  recordHotelBill(
    @Ctx() tx: Transaction,
    @Input(BillInput) input: BillInput,
    @PropertyKey() propertyId?: string,
  ): Promise<Debt> {
    return recordBill(tx, propertyId, input);
  }

  @Access(writeBooks)
  @Write({ keyRequired: true })
  @Mutation(() => DebtType, { description: "Records a payment of all or part of an invoice or a bill." })
  payHotelDebt(
    @Ctx() tx: Transaction,
    @Key("the invoice or bill") id: string,
    @Input(DebtPaymentInput) input: DebtPaymentInput,
  ): Promise<Debt> {
    return payDebt(tx, id, input);
  }

  @Access(writeBooks)
  @Write()
  @Mutation(() => DebtType, {
    description: "Writes off what is left: an invoice to discounts, a bill back to its expense account.",
  })
  voidHotelDebt(@Ctx() tx: Transaction, @Key("the invoice or bill") id: string): Promise<Debt> {
    return voidDebt(tx, id);
  }
}
