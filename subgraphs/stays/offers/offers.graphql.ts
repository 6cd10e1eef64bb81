import { Args, Ctx, Field, Float, Int, Mutation, Query, Resolver } from "type-graphql";
import type { Context, Money, Page, Transaction } from "#kernel";
import {
  Access,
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
import { readSetup, writeSetup } from "../access";
import { inChosenProperty } from "../properties/find-properties";
import { Keys, PropertyKey, ReplacedKey } from "../shared/fields";
import { listRows } from "../shared/lists";
import { AddonInput, ChannelInput, PromoCodeInput, saveAddon, saveChannel, savePromoCode } from "./manage-offers";
import { type Addon, Addons, type Channel, Channels, type PromoCode, PromoCodes } from "./offer.entity";

@Value("HotelPromoCode", "A code that lowers the price of rooms.")
@Keys()
class PromoCodeType {
  @Field(() => String, { description: "What guests type." })
  code!: string;

  @Field(() => Float, { nullable: true, description: "A share off each night's rate." })
  percentOff!: number | null;

  @Computed(
    () => MoneyType,
    { nullable: true, description: "An amount off the rooms of a whole stay." },
    ({ amountOff, currency }: PromoCode) => amountOff && { amount: amountOff, currency },
  )
  amountOff!: Money | null;

  @Field(() => DateScalar, { nullable: true, description: "The first date on which it can be used to book." })
  validFrom!: string | null;

  @Field(() => DateScalar, { nullable: true, description: "The last date on which it can be used to book." })
  validUntil!: string | null;

  @Field(() => Int, { description: "The shortest stay that it applies to." })
  minNights!: number;

  @Field(() => Int, { nullable: true, description: "How many bookings may use it." })
  maxUses!: number | null;

  @Field(() => Int, { description: "How many do. One that is cancelled, or is not paid in time, gives its use back." })
  uses!: number;

  @Field(() => Boolean, { description: "False once it is retired." })
  active!: boolean;
}

@Value("HotelAddon", "Something sold with a stay, such as breakfast.")
@Keys()
class AddonType {
  @Field(() => String, { description: "What bookings ask for it by." })
  code!: string;

  @Field(() => String, { description: "Its name." })
  name!: string;

  @MoneyField("The price of one, before service and tax.")
  price!: Money;

  @Field(() => Boolean, { description: "Whether it is charged for every night, and not once." })
  nightly!: boolean;

  @Field(() => Boolean, { description: "False once it is retired." })
  active!: boolean;
}

@Value("HotelChannel", "A seller of the hotel's rooms that takes a commission.")
@Keys()
class ChannelType {
  @Field(() => String, { description: "The source that its reservations carry." })
  source!: string;

  @Field(() => String, { description: "Who is owed the commission." })
  name!: string;

  @Field(() => Float, { description: "Its share of room revenue." })
  commissionPercent!: number;

  @Field(() => Boolean, { description: "False once it is retired." })
  active!: boolean;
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
