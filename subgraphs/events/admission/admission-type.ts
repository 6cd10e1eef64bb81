import { Field, Float, ID, Int } from "type-graphql";
import type { Money } from "#kernel";
import { Computed, DateTimeScalar, MoneyField, Value } from "#kernel/graphql";
import { EventPhase, type GeneralAdmission } from "./admission.entity";

@Value("AdmissionTicketType", "One price at which a community event sells its places.")
class TierType {
  @Field(() => ID, { description: "The id for `purchaseAdmission`, or for an `admission` line of `checkout`." })
  id!: string;

  @Field(() => String, { description: "Its name, such as Regular." })
  name!: string;

  @MoneyField("The price for one person.")
  price!: Money;

  @Field(() => Int, {
    nullable: true,
    description: "The most that can be sold, if it has a limit besides the event's.",
  })
  quantity!: number | null;

  @Field(() => Int, { description: "The most in one order." })
  maxPerOrder!: number;

  @Field(() => Int, {
    description: "How many can be bought now. None past its cut-off, or once the event has started.",
  })
  available!: number;
}

@Value("EventVenue", "Where a community event takes place.")
class VenueType {
  @Field(() => String, { description: "Its name." })
  name!: string;

  @Field(() => String, { description: "Its address." })
  address!: string;

  @Field(() => Float, { description: "Degrees north." })
  latitude!: number;

  @Field(() => Float, { description: "Degrees east." })
  longitude!: number;
}

@Value("GeneralAdmission", "When and where a community event takes place, and how it sells its places.")
export class GeneralAdmissionType {
  @Field(() => EventPhase.type, { description: "Where it stands now." })
  phase!: EventPhase;

  @Field(() => String, { description: "Its category, in the host's words." })
  category!: string;

  @Field(() => DateTimeScalar, { description: "When it starts, sales close and check-in opens." })
  startsAt!: Date;

  @Field(() => DateTimeScalar, { description: "When it ends and check-in closes." })
  endsAt!: Date;

  @Computed(
    () => VenueType,
    { description: "Where it takes place." },
    (admission: GeneralAdmission) => ({ ...admission, name: admission.venueName }),
  )
  venue!: VenueType;

  @Field(() => Int, { description: "The most people, over all ticket types." })
  capacity!: number;

  @Field(() => Int, { description: "How many paid admissions it has." })
  attendeeCount!: number;

  @Field(() => [TierType], { description: "Its ticket types, in the host's order." })
  ticketTypes!: TierType[];

  @MoneyField("The price of its cheapest ticket type.")
  lowestPrice!: Money;

  @MoneyField("The price of its dearest ticket type.")
  highestPrice!: Money;

  @Field(() => Boolean, { description: "Whether every ticket type is free." })
  isFree!: boolean;

  @Field(() => Boolean, {
    description: "Whether its host can change or delete it: it is upcoming, with no attendee and no live unpaid order.",
  })
  editable!: boolean;

  @Field(() => String, { nullable: true, description: "The URL of its main picture." })
  coverPhotoUrl!: string | null;

  @Field(() => [String], { description: "The URLs of more pictures." })
  photoUrls!: string[];

  @Field(() => [String], { description: "Its tags." })
  tags!: string[];
}
