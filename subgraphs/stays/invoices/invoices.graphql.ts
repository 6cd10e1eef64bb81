import { Ctx, FieldResolver, Mutation, Resolver, Root } from "type-graphql";
import {
  type BillingDetails,
  BillingInput,
  type Context,
  type DocumentLink,
  optional,
  staff,
  type Transaction,
  tenantStaff,
} from "#kernel";
import {
  Access,
  Argument,
  BillingDetailsType,
  DocumentLinkType,
  foreignEntity,
  Input,
  type Reference,
  Write,
} from "#kernel/graphql";
import { writeFolios } from "../access";
import { type FolioView, loadFolio } from "../folios/find-folios";
import { Folios } from "../folios/folio.entity";
import { FolioType } from "../folios/folio-type";
import { lockStay } from "../reservations/stay";
import { Key } from "../shared/fields";
import { findOwned } from "../shared/rows";
import { branchOf } from "./folio-bill";
import { WaiverInput, waiveCharge } from "./waive-charge";

const InvoiceReference = foreignEntity("Invoice");

@Resolver(() => FolioType)
export class FolioInvoicesResolver {
  @FieldResolver(() => DocumentLinkType, {
    description: "A link to its invoice. Until it has one, to a pro forma that includes the nights still to come.",
  })
  pdf(@Root() folio: FolioView, @Ctx() ctx: Context): DocumentLink {
    return ctx.ports.invoices.pdfOf(ctx, folio.id, folio.invoiceNumber ?? folio.ref);
  }

  @Access(tenantStaff("manager", "invoices.read", "invoices.write"))
  @FieldResolver(() => [InvoiceReference], {
    nullable: true,
    description: "Its invoices and credit notes, oldest first.",
  })
  async invoices(@Root() folio: FolioView, @Ctx() ctx: Context): Promise<Reference[]> {
    return (await ctx.ports.invoices.idsOf(ctx, folio.id)).map((id) => ({ id }));
  }

  @FieldResolver(() => BillingDetailsType, {
    nullable: true,
    description: "Who its invoice is to, if that is not just its guest.",
  })
  billing(@Root() folio: FolioView, @Ctx() ctx: Context): Promise<BillingDetails | null> {
    return ctx.ports.invoices.billingOf(ctx, folio.id);
  }

  @Access(writeFolios)
  @Write()
  @Mutation(() => FolioType, { description: "Says who a folio's invoice is to, before it is issued." })
  async setHotelFolioBilling(
    @Ctx() tx: Transaction,
    @Key("the folio") id: string,
    @Argument("input", optional(BillingInput).describe("All of the details. Null goes back to the guest."))
    input?: BillingDetails,
  ): Promise<FolioView | null> {
    const { property, folio } = await lockStay(tx, (await findOwned(tx, Folios, id, "Folio")).reservationId);
    const subject = { tenantId: folio.tenantId, subjectId: folio.id, branch: branchOf(property) };
    await tx.ports.invoices.setBilling(tx, subject, input ?? null);
    return loadFolio(tx, folio.id);
  }

  @Access(staff("manager", "folios.write"))
  @Write({ keyRequired: true })
  @Mutation(() => FolioType, {
    description: "Lets a guest off a charge of a closed folio, and issues a credit note for it.",
  })
  async waiveHotelCharge(
    @Ctx() tx: Transaction,
    @Key("the folio") id: string,
    @Input(WaiverInput) input: WaiverInput,
  ): Promise<FolioView | null> {
    return loadFolio(tx, await waiveCharge(tx, id, input));
  }
}
