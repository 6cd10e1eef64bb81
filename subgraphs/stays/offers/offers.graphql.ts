import { Args, Ctx, Mutation, Query, Resolver } from "type-graphql";
import type { Context, Money, Page, Transaction } from "#kernel";
import { Access, Computed, connectionOf, Input, MoneyField, MoneyType, PageArgs, Value, Write } from "#kernel/graphql";
import { readSetup, writeSetup } from "../access";
import { Count, Day, Flag, Keys, NULLABLE, Percent, PropertyKey, ReplacedKey, Text } from "../fields";
import { listRows } from "../lists";
import { inChosenProperty } from "../properties/find-properties";
import { AddonInput, ChannelInput, PromoCodeInput, saveAddon, saveChannel, savePromoCode } from "./manage-offers";
import { type Addon, Addons, type Channel, Channels, type PromoCode, PromoCodes } from "./offer.entity";

@Value("HotelPromoCode", "A code that lowers the price of rooms.")
@Keys()
class PromoCodeType {
  @Text("What guests type.") code!: string;
  @Percent("A share off each night's rate.", NULLABLE) percentOff!: number | null;
  @Computed(
    () => MoneyType,
    { nullable: true, description: "An amount off the rooms of a whole stay." },
    ({ amountOff, currency }: PromoCode) => amountOff && { amount: amountOff, currency },
  )
  amountOff!: Money | null;
  @Day("The first date on which it can be used to book.", NULLABLE) validFrom!: string | null;
  @Day("The last date on which it can be used to book.", NULLABLE) validUntil!: string | null;
  @Count("The shortest stay that it applies to.") minNights!: number;
  @Count("How many bookings may use it.", NULLABLE) maxUses!: number | null;
  @Count("How many have, cancelled ones included.") uses!: number;
  @Flag("False once it is retired.") active!: boolean;
}

@Value("HotelAddon", "Something sold with a stay, such as breakfast.")
@Keys()
class AddonType {
  @Text("What bookings ask for it by.") code!: string;
  @Text("Its name.") name!: string;
  @MoneyField("The price of one, before service and tax.") price!: Money;
  @Flag("Whether it is charged for every night, and not once.") nightly!: boolean;
  @Flag("False once it is retired.") active!: boolean;
}

@Value("HotelChannel", "A seller of the hotel's rooms that takes a commission.")
@Keys()
class ChannelType {
  @Text("The source that its reservations carry.") source!: string;
  @Text("Who is owed the commission.") name!: string;
  @Percent("Its share of room revenue.") commissionPercent!: number;
  @Flag("False once it is retired.") active!: boolean;
}

const PromoCodeConnection = connectionOf("HotelPromoCode", PromoCodeType);
const AddonConnection = connectionOf("HotelAddon", AddonType);
const ChannelConnection = connectionOf("HotelChannel", ChannelType);

@Resolver()
export class OffersResolver {
  @Access(readSetup)
  @Query(() => PromoCodeConnection, { description: "A property's promo codes, oldest first." })
  async hotelPromoCodes(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @PropertyKey() propertyId?: string,
  ): Promise<Page<PromoCode>> {
    return listRows(ctx, PromoCodes, await inChosenProperty(ctx, PromoCodes, propertyId), page);
  }

  @Access(writeSetup)
  @Write()
  @Mutation(() => PromoCodeType, { description: "Adds, changes or retires a promo code." })
  saveHotelPromoCode(
    @Ctx() tx: Transaction,
    @Input(PromoCodeInput) input: PromoCodeInput,
    @ReplacedKey() id?: string,
    @PropertyKey() propertyId?: string,
  ): Promise<PromoCode> {
    return savePromoCode(tx, { id, propertyId }, input);
  }

  @Access(readSetup)
  @Query(() => AddonConnection, { description: "A property's add-ons, oldest first." })
  async hotelAddons(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @PropertyKey() propertyId?: string,
  ): Promise<Page<Addon>> {
    return listRows(ctx, Addons, await inChosenProperty(ctx, Addons, propertyId), page);
  }

  @Access(writeSetup)
  @Write()
  @Mutation(() => AddonType, { description: "Adds, changes or retires an add-on." })
  saveHotelAddon(
    @Ctx() tx: Transaction,
    @Input(AddonInput) input: AddonInput,
    @ReplacedKey() id?: string,
    @PropertyKey() propertyId?: string,
  ): Promise<Addon> {
    return saveAddon(tx, { id, propertyId }, input);
  }

  @Access(readSetup)
  @Query(() => ChannelConnection, { description: "A property's commissioned channels, oldest first." })
  async hotelChannels(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @PropertyKey() propertyId?: string,
  ): Promise<Page<Channel>> {
    return listRows(ctx, Channels, await inChosenProperty(ctx, Channels, propertyId), page);
  }

  @Access(writeSetup)
  @Write()
  @Mutation(() => ChannelType, { description: "Adds, changes or retires a commissioned channel." })
  saveHotelChannel(
    @Ctx() tx: Transaction,
    @Input(ChannelInput) input: ChannelInput,
    @ReplacedKey() id?: string,
    @PropertyKey() propertyId?: string,
  ): Promise<Channel> {
    return saveChannel(tx, { id, propertyId }, input);
  }
}
