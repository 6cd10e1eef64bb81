import { Field } from "type-graphql";
import type { Money } from "#kernel";
import { Computed, DateScalar, Entity, LeviesField, type LevyType, MoneyField, Value } from "#kernel/graphql";
import { cashiers, houseStaff } from "../access";
import { GuestContactType } from "../guests/guest-contact";
import { PropertyType } from "../properties/properties.graphql";
import { loadProperty } from "../properties/property.entity";
import { Keys, Link } from "../shared/fields";
import { invoiceNumberOf, loadFolio } from "./find-folios";
import {
  ChargeKind,
  FolioStatus,
  loadCharges,
  loadPayments,
  PaymentKind,
  PaymentMethod,
  PaymentStatus,
  TaxCode,
} from "./folio.entity";
import { leviesOf } from "./levies";

@Value("HotelCharge", "One line of what a guest owes. Discounts, reversals and outgoing transfers are negative.")
@Keys()
export class ChargeType {
  @Field(() => ChargeKind.type, { description: "What sort of line it is." })
  kind!: ChargeKind;

  @Field(() => DateScalar, { description: "The date it counts on." })
  date!: string;

  @Field(() => String, { description: "What it is for." })
  description!: string;

  @Field(() => String, { description: "The account that it was credited to." })
  accountCode!: string;

  @MoneyField("Before service and tax.")
  amount!: Money;

  @MoneyField("The service charge.")
  service!: Money;

  @MoneyField("The tax.")
  tax!: Money;

  @LeviesField("Each of its taxes and charges.", leviesOf)
  levies!: LevyType[];

  @Field(() => TaxCode.type, { nullable: true, description: "Which tax, if it is one of these two." })
  taxCode!: TaxCode | null;

  @MoneyField("With service and tax.")
  total!: Money;
}

@Value("HotelPayment", "Money paid to a folio, or given back.")
@Keys()
export class PaymentType {
  @Field(() => PaymentKind.type, { description: "Why it moved." })
  kind!: PaymentKind;

  @Field(() => PaymentStatus.type, { description: "Whether it did." })
  status!: PaymentStatus;

  @Field(() => PaymentMethod.type, { description: "How." })
  method!: PaymentMethod;

  @Field(() => DateScalar, { description: "When." })
  date!: string;

  @MoneyField("How much; negative for a refund.")
  amount!: Money;

  @Field(() => String, { nullable: true, description: "A slip's, a transfer's or an order's number." })
  reference!: string | null;
}

@Entity("HotelFolio", {
  description: "A reservation's bill. Lines are added, and never changed.",
  access: cashiers,
  load: loadFolio,
})
@Keys(houseStaff)
export class FolioType {
  @Link(() => PropertyType, loadProperty, "propertyId", "Its hotel.")
  property!: PropertyType;

  @Field(() => FolioStatus.type, { description: "Whether it can still change." })
  status!: FolioStatus;

  @Computed(
    () => String,
    { nullable: true, description: "Given, without gaps, when it closes with anything charged." },
    invoiceNumberOf,
  )
  invoiceNumber!: string | null;

  @Field(() => DateScalar, { nullable: true, description: "When it first closed." })
  closedOn!: string | null;

  @Field(() => GuestContactType, { description: "Who is billed." })
  guest!: GuestContactType;

  @Field(() => String, { description: "Its reservation's reference." })
  ref!: string;

  @Field(() => DateScalar, { description: "The date of arrival." })
  checkIn!: string;

  @Field(() => DateScalar, { description: "The date of departure." })
  checkOut!: string;

  @Field(() => String, { description: "The currency of its lines." })
  currency!: string;

  @Link(() => [ChargeType], loadCharges, "id", "Its charges, oldest first.")
  charges!: ChargeType[];

  @Link(() => [PaymentType], loadPayments, "id", "Its payments and refunds, oldest first.")
  payments!: PaymentType[];

  @MoneyField("Charges with service and tax, less discounts.")
  charged!: Money;

  @MoneyField("Payments less refunds.")
  paid!: Money;

  @MoneyField("Charged less paid. Nights count once they are posted.")
  balance!: Money;
}
