import { Ctx, Field, Int, Query, Resolver } from "type-graphql";
import { anyone, type Context, defineEnum } from "#kernel";
import { Access, Computed, DateTimeScalar, Input, Value, WeeklyPeriodType } from "#kernel/graphql";
import { ResourceType } from "../resources/resources.graphql";
import { ServiceType } from "../services/services.graphql";
import { type Availability, findSlots, type Slot, SlotSearchInput } from "./find-slots";
import type { Obstacle } from "./slot-rules";

const ObstacleEnum = defineEnum<Obstacle>("AppointmentSlotObstacle", "Why a time cannot be booked.", {
  closed: "It is outside the resource's hours. No slot is listed there.",
  past: "It has started, or is past the cut-off of its terms.",
  break: "It runs into a break.",
  time_off: "The resource is away.",
  booked: "Another appointment or its buffer is in the way.",
  full: "The group has too few places left.",
});

@Value("AppointmentSlot", "One time at which one resource could give a service.")
class SlotType {
  @Field(() => ResourceType, { description: "Who or what gives it." })
  resource!: ResourceType;

  @Field(() => DateTimeScalar, { description: "Its start." })
  startsAt!: Date;

  @Field(() => DateTimeScalar, { description: "Its end." })
  endsAt!: Date;

  @Computed(
    () => Boolean,
    { description: "Whether it can be booked now." },
    (slot: Slot) => slot.obstacle === null,
  )
  available!: boolean;

  @Field(() => ObstacleEnum.type, { nullable: true, description: "Why not." })
  obstacle!: Obstacle | null;

  @Field(() => Int, { nullable: true, description: "How many more people can join. Null for a private service." })
  placesLeft!: number | null;
}

@Value("AppointmentAvailability", "A service's slots over some days.")
class AvailabilityType {
  @Field(() => ServiceType, { description: "The service." })
  service!: ServiceType;

  @Field(() => String, { description: "The zone that the days were taken in." })
  timezone!: string;

  @Field(() => [WeeklyPeriodType], {
    description: "The hours of the resource that was asked for, or else the tenant's.",
  })
  hours!: WeeklyPeriodType[];

  @Field(() => String, { description: "The zone of `hours`." })
  hoursTimezone!: string;

  @Field(() => [SlotType], { description: "Every slot, free or not, by start and then by the resource's name." })
  slots!: SlotType[];
}

@Resolver()
export class SlotsResolver {
  @Access(anyone)
  @Query(() => AvailabilityType, {
    description:
      "The slots of a service of the tenant that the request is addressed to. A free one can go to `bookAppointment` or `checkout`.",
  })
  appointmentAvailability(@Ctx() ctx: Context, @Input(SlotSearchInput) input: SlotSearchInput): Promise<Availability> {
    return findSlots(ctx, input);
  }
}
