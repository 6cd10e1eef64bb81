import { Args, Ctx, Mutation, Query, Resolver } from "type-graphql";
import type { z } from "zod";
import {
  actingTenant,
  andBetween,
  andEquals,
  buyerOr,
  type Context,
  calendarDate,
  defineInput,
  id,
  ifVisible,
  isUuid,
  line,
  optional,
  type Page,
  readPage,
  requireRange,
  sql,
  type Transaction,
} from "#kernel";
import { Access, Argument, connectionOf, Id, Input, PageArgs, Write } from "#kernel/graphql";
import { invoiceReaders, readInvoices, writeInvoices } from "../access";
import { type Invoice, InvoiceKind, Invoices, loadInvoice } from "./invoice.entity";
import { InvoiceType } from "./invoice-type";
import { ReplacementInput, replaceInvoice } from "./replace-invoice";

const InvoiceConnection = connectionOf("Invoice", InvoiceType);

const InvoiceFilter = defineInput("InvoiceFilter", "Which invoices and credit notes to list.", {
  kind: optional(InvoiceKind.input).describe("Only those of this kind."),
  from: optional(calendarDate).describe("The first date."),
  to: optional(calendarDate).describe("The last date."),
  number: optional(line(40)).describe("Only those with this number, in any case."),
  propertyId: optional(id.refine(isUuid, "must be a UUID")).describe("Only those in this property's series."),
});
type InvoiceFilter = z.output<typeof InvoiceFilter>;

const SORT = { date: "date", createdAt: "timestamptz", sequence: "integer", id: "uuid" } as const;

@Resolver()
export class InvoicesResolver {
  @Access(buyerOr(readInvoices))
  @Query(() => InvoiceType, { nullable: true, description: "One invoice or credit note." })
  async invoice(@Ctx() ctx: Context, @Id("Its id.") invoiceId: string): Promise<Invoice | null> {
    return ifVisible(ctx.actor, invoiceReaders, await loadInvoice(ctx, invoiceId));
  }

  @Access(readInvoices)
  @Query(() => InvoiceConnection, { description: "The tenant's invoices and credit notes, newest first." })
  invoices(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @Argument("filter", optional(InvoiceFilter).describe("Which to list.")) filter: InvoiceFilter = {},
  ): Promise<Page<Invoice>> {
    const { kind, from, to, number, propertyId } = filter;
    requireRange(filter, "filter.to");
    const where = sql`tenant_id = ${actingTenant(ctx.actor)} ${andEquals(sql`kind`, kind)} ${andBetween(sql`date`, from, to)}
      ${andEquals(sql`number`, number?.toUpperCase())} ${andEquals(sql`issuer_id`, propertyId)}`;
    return readPage(ctx, { source: Invoices, where, sort: SORT, descending: true }, page);
  }

  @Access(writeInvoices)
  @Write()
  @Mutation(() => InvoiceType, {
    description:
      "Corrects an invoice's seller or buyer. A credit note cancels it, and the new invoice that is returned has the same charges, less any that were credited.",
  })
  replaceInvoice(
    @Ctx() tx: Transaction,
    @Id("The invoice's id.") invoiceId: string,
    @Input(ReplacementInput) input: ReplacementInput,
  ): Promise<Invoice> {
    return replaceInvoice(tx, invoiceId, input);
  }
}
