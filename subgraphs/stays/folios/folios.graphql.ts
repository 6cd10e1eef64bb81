import { Args, Ctx, Field, FieldResolver, Mutation, Query, Resolver, Root } from "type-graphql";
import { type Context, listOf, type Money, optional, type Page, sql, type Transaction } from "#kernel";
import { Access, Argument, connectionOf, Input, MoneyField, Notifies, PageArgs, Value, Write } from "#kernel/graphql";
import { readFolios, writeFolios } from "../access";
import { ofGuestOrProperty } from "../guests/guest-contact";
import { loadReservation, type ReservationView } from "../reservations/find-reservations";
import { ReservationType } from "../reservations/reservation-type";
import { Key, Link, PropertyKey } from "../shared/fields";
import { andAnyOf, anyOf, defineSort, listRows, NEWEST_FIRST, type Order } from "../shared/lists";
import { findOwned, keyOf } from "../shared/rows";
import { type FolioView, folioViews, loadFolio } from "./find-folios";
import { type Charge, FolioStatus, type Payment } from "./folio.entity";
import { ChargeType, FolioType, PaymentType } from "./folio-type";
import {
  AdjustmentInput,
  addCharge,
  addDiscount,
  addPayment,
  ChargeInput,
  PaymentInput,
  type Posted,
  refundCredit,
  TransferInput,
  transferCharges,
  VoidInput,
  voidCharge,
} from "./manage-folios";

function postedType(name: string, line: object): object {
  @Value(`Posted${name}`, `A new ${name}, and where it left its folio.`)
  class PostedType {
    @Field(() => line, { description: "The new line." }) line!: unknown;
    @MoneyField("The folio's balance just after it.") balance!: Money;
    @Link(() => FolioType, loadFolio, "folioId", "The folio as it is now.") folio!: FolioType;
  }
  return PostedType;
}

const PostedCharge = postedType("HotelCharge", ChargeType);
const PostedPayment = postedType("HotelPayment", PaymentType);
const FolioConnection = connectionOf("HotelFolio", FolioType);
const FolioSort = defineSort("HotelFolio", { check_in: "date" });

@Resolver(() => FolioType)
export class FoliosResolver {
  @FieldResolver(() => ReservationType, { description: "Its reservation." })
  reservation(@Root() folio: FolioView, @Ctx() ctx: Context): Promise<ReservationView | null> {
    return loadReservation(ctx, folio.reservationId);
  }

  @Access(readFolios)
  @Query(() => FolioType, { description: "One of the tenant's folios." })
  hotelFolio(@Ctx() ctx: Context, @Key("the folio") id: string): Promise<FolioView> {
    return findOwned(ctx, folioViews(ctx), id, "Folio");
  }

  @Access(readFolios)
  @Query(() => FolioConnection, { description: "A property's or a guest's folios, newest first." })
  async hotelFolios(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @PropertyKey() propertyId?: string,
    @Argument(
      "guestId",
      optional(keyOf("a guest")).describe("Only this guest's, at every property unless one is named."),
    )
    guestId?: string,
    @Argument("status", anyOf(FolioStatus.input, "statuses")) status?: FolioStatus[],
    @Argument("sort", FolioSort) sort: Order = NEWEST_FIRST,
  ): Promise<Page<FolioView>> {
    const folios = folioViews(ctx);
    return listRows(
      ctx,
      folios,
      sql`${await ofGuestOrProperty(ctx, folios, guestId, propertyId)} ${andAnyOf(sql`folios.status`, status)}`,
      page,
      sort,
    );
  }

  @Access(writeFolios)
  @Write({ keyRequired: true })
  @Mutation(() => PostedCharge, { description: "Posts a charge to an open folio." })
  chargeHotelFolio(
    @Ctx() tx: Transaction,
    @Key("the folio") id: string,
    @Input(ChargeInput) input: ChargeInput,
  ): Promise<Posted<Charge>> {
    return addCharge(tx, id, input);
  }

  @Access(writeFolios)
  @Write({ keyRequired: true })
  @Mutation(() => PostedPayment, { description: "Records a payment. Before arrival it is a deposit." })
  payHotelFolio(
    @Ctx() tx: Transaction,
    @Key("the folio") id: string,
    @Input(PaymentInput) input: PaymentInput,
  ): Promise<Posted<Payment>> {
    return addPayment(tx, id, input);
  }

  @Access(writeFolios)
  @Write()
  @Mutation(() => PostedCharge, {
    description:
      "Takes an amount off, up to what the stay costs. The amount includes service and tax, which it lowers in proportion.",
  })
  discountHotelFolio(
    @Ctx() tx: Transaction,
    @Key("the folio") id: string,
    @Input(AdjustmentInput) input: AdjustmentInput,
    @Argument(
      "chargeIds",
      optional(listOf(keyOf("a charge"), 100)).describe(
        "The charges that it comes off. The nights first, if left out.",
      ),
    )
    chargeIds?: string[],
  ): Promise<Posted<Charge>> {
    return addDiscount(tx, id, input, chargeIds);
  }

  @Access(writeFolios)
  @Write()
  @Mutation(() => PostedCharge, { description: "Reverses what is left of a wrong charge, with its service and tax." })
  voidHotelCharge(
    @Ctx() tx: Transaction,
    @Key("the folio") id: string,
    @Input(VoidInput) input: VoidInput,
  ): Promise<Posted<Charge>> {
    return voidCharge(tx, id, input);
  }

  @Access(writeFolios)
  @Write()
  @Mutation(() => PostedCharge, {
    description:
      "Moves charges with their service and tax to another folio, and returns the line that took them off this one.",
  })
  transferHotelCharges(
    @Ctx() tx: Transaction,
    @Key("the folio") id: string,
    @Input(TransferInput) input: TransferInput,
  ): Promise<Posted<Charge>> {
    return transferCharges(tx, id, input);
  }

  @Access(writeFolios)
  @Write({ keyRequired: true })
  @Notifies()
  @Mutation(() => FolioType, { description: "Records that money paid beyond the folio's charges has been given back." })
  async refundHotelFolio(
    @Ctx() tx: Transaction,
    @Key("the folio") id: string,
    @Input(AdjustmentInput) input: AdjustmentInput,
  ): Promise<FolioView | null> {
    return loadFolio(tx, await refundCredit(tx, id, input));
  }
}
