import { Args, Ctx, Field, FieldResolver, ID, Int, Mutation, Query, Resolver, Root } from "type-graphql";
import {
  actingTenant,
  anyone,
  type Context,
  empty,
  ifVisible,
  optional,
  PARENT_ID,
  type Page,
  readChildPage,
  readPage,
  sql,
  type Transaction,
} from "#kernel";
import {
  Access,
  Argument,
  Computed,
  connectionOf,
  DateScalar,
  DateTimeScalar,
  Entity,
  Id,
  Input,
  Notifies,
  PageArgs,
  Write,
} from "#kernel/graphql";
import { planners, readOperations, tourVisibility, writeCatalogue } from "../access";
import { loadTour, loadVariant, type Variant } from "../tours/tour.entity";
import { TourType, VariantType } from "../tours/tour-types";
import {
  type Departure,
  DepartureStatus,
  DepartureViews,
  loadDeparture,
  loadPlacesTaken,
  placesLeft,
} from "./departure.entity";
import { isOnSaleToCaller } from "./departure-outlook";
import { andMatching, BY_START, DepartureFilter, departureVisibility } from "./find-departures";
import {
  CreateDepartureInput,
  createDeparture,
  deleteDeparture,
  UpdateDepartureInput,
  updateDeparture,
} from "./manage-departures";

@Entity("TourDeparture", {
  description: "One date and time at which a variant runs, with its capacity.",
  access: departureVisibility,
  load: loadDeparture,
})
export class DepartureType {
  @Field(() => ID, { description: "The departure's id, for `quote` and `checkout`." })
  id!: string;

  @Field(() => DateScalar, { description: "Its date in the tenant's zone." })
  date!: string;

  @Field(() => String, { description: "When it starts, as HH:MM in the tenant's zone." })
  time!: string;

  @Field(() => DateTimeScalar, { description: "When it starts." })
  startsAt!: Date;

  @Field(() => DepartureStatus.type, { description: "Whether it is sold and goes ahead." })
  status!: DepartureStatus;

  @Field(() => Int, { description: "How many travellers it takes." })
  capacity!: number;

  @Computed(
    () => Int,
    { description: "Places that are not booked, on any channel, not held, and not kept for an unplaced booking." },
    async (row: Departure, ctx) => placesLeft(row, await loadPlacesTaken(ctx, row.id)),
  )
  placesLeft!: number;

  @Access(planners)
  @Computed(
    () => Int,
    { description: "Travellers booked on all channels. It passes the capacity if one overbooked." },
    async (row: Departure, ctx) => (await loadPlacesTaken(ctx, row.id)).booked,
  )
  placesBooked!: number;

  @Access(planners)
  @Computed(
    () => Int,
    {
      description:
        "Travellers whose bookings fit this departure and others. Their places are kept on each until staff choose.",
    },
    async (row: Departure, ctx) => (await loadPlacesTaken(ctx, row.id)).unplaced,
  )
  placesUnplaced!: number;

  @Computed(
    () => Boolean,
    { description: "Whether the places that are left can be bought now. Past its cut-off, only staff can." },
    isOnSaleToCaller,
  )
  isOnSale!: boolean;

  @Computed(
    () => TourType,
    { nullable: true, description: "Its tour, once that is published." },
    async (row: Departure, ctx) => ifVisible(ctx.actor, tourVisibility, await loadTour(ctx, row.itemId)),
  )
  tour!: TourType | null;

  @Computed(
    () => VariantType,
    { description: "Its variant as published, or the draft's until then." },
    (row: Departure, ctx) => row.offer ?? loadVariant(ctx, row.variantId),
  )
  variant!: VariantType;
}

const DepartureConnection = connectionOf("TourDeparture", DepartureType);

const departureFilter = optional(DepartureFilter).describe("Narrows the list.");

@Resolver(() => VariantType)
export class VariantDeparturesResolver {
  @FieldResolver(() => DepartureConnection, {
    description: "Its departures, soonest first. The public sees no cancelled ones.",
  })
  departures(
    @Root() variant: Variant,
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @Argument("filter", departureFilter) filter?: DepartureFilter,
  ): Promise<Page<Departure>> {
    const visible = planners.allows(ctx.actor, variant)
      ? empty
      : sql`and ${DepartureViews.column("isPublic")} and departures.status <> 'cancelled'`;
    const where = sql`variant_id = ${PARENT_ID} ${visible} ${andMatching(ctx, filter)}`;
    return readChildPage(ctx, variant.id, { ...BY_START, where }, page);
  }
}

@Resolver()
export class DeparturesResolver {
  @Access(anyone)
  @Query(() => DepartureType, { nullable: true, description: "One departure." })
  async tourDeparture(@Ctx() ctx: Context, @Id("The departure's id.") id: string): Promise<Departure | null> {
    return ifVisible(ctx.actor, departureVisibility, await loadDeparture(ctx, id));
  }

  @Access(readOperations)
  @Query(() => DepartureConnection, { description: "The departures of all the tenant's tours, soonest first." })
  tourDepartures(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @Argument("filter", departureFilter) filter?: DepartureFilter,
  ): Promise<Page<Departure>> {
    const where = sql`departures.tenant_id = ${actingTenant(ctx.actor)} ${andMatching(ctx, filter)}`;
    return readPage(ctx, { ...BY_START, where }, page);
  }

  @Access(writeCatalogue)
  @Write()
  @Mutation(() => DepartureType, {
    description: "Schedules a variant. Departures are not drafted: it is on sale as soon as its variant is published.",
  })
  createTourDeparture(
    @Ctx() tx: Transaction,
    @Id("The variant's id.", "variantId") variantId: string,
    @Input(CreateDepartureInput) input: CreateDepartureInput,
  ): Promise<Departure | null> {
    return createDeparture(tx, variantId, input);
  }

  @Access(writeCatalogue)
  @Write()
  @Notifies()
  @Mutation(() => DepartureType, { description: "Resizes, moves, closes, reopens or calls off a departure." })
  updateTourDeparture(
    @Ctx() tx: Transaction,
    @Id("The departure's id.") id: string,
    @Input(UpdateDepartureInput) input: UpdateDepartureInput,
  ): Promise<Departure | null> {
    if (input.capacity === undefined) return updateDeparture(tx, id, input);
    return tx.ports.waitlists.addCapacity(tx, "tour", [id], () => updateDeparture(tx, id, input));
  }

  @Access(writeCatalogue)
  @Write()
  @Mutation(() => ID, { description: "Deletes a departure that has no booking or held place. Returns the id." })
  deleteTourDeparture(@Ctx() tx: Transaction, @Id("The departure's id.") id: string): Promise<string> {
    return deleteDeparture(tx, id);
  }
}
