import { Args, Ctx, Field, Int, Mutation, Query, Resolver } from "type-graphql";
import {
  actingTenant,
  andMatchesPerson,
  type Context,
  type Page,
  type Source,
  sql,
  type Transaction,
  withJoins,
} from "#kernel";
import {
  Access,
  Argument,
  Computed,
  connectionOf,
  DateScalar,
  DateTimeScalar,
  Input,
  PageArgs,
  Value,
  Write,
} from "#kernel/graphql";
import type { CustomerFacts } from "../../identity/port";
import { readGuests, writeGuests } from "../access";
import { Key } from "../shared/fields";
import { defineSort, listRows, NEWEST_FIRST, type Order, wordsOf } from "../shared/lists";
import { CustomerReference } from "../shared/references";
import { findOwned } from "../shared/rows";
import { findGuest, GuestContactType } from "./guest-contact";
import { GuestInput, UpdateGuestInput } from "./guest-inputs";

interface History {
  readonly stayCount: number;
  readonly lastStayOn: string | null;
}

type Guest = CustomerFacts & History;

function guests({
  ports: {
    customers: { directory },
  },
}: Context): Source<Guest> {
  const stayed = sql`from stays.reservations where customer_id = ${directory.column("id")} and status in ('checked_in', 'checked_out')`;
  return withJoins<CustomerFacts, History>(directory, sql``, {
    stayCount: sql`(select count(*) ${stayed})`,
    lastStayOn: sql`(select max(check_in) ${stayed})`,
  });
}

@Value("HotelGuest", "One of the tenant's customers, as its hotels see them. Its id is the customer's.")
class GuestType extends GuestContactType {
  @Field(() => DateScalar, { nullable: true, description: "Their date of birth." })
  dateOfBirth!: string | null;

  @Field(() => Int, { description: "How many stays they have checked in for." })
  stayCount!: number;

  @Field(() => DateScalar, { nullable: true, description: "The arrival date of the latest." })
  lastStayOn!: string | null;

  @Field(() => DateTimeScalar, { description: "When the record was made." })
  createdAt!: Date;

  @Computed(
    () => CustomerReference,
    { description: "The same person across all that the tenant sells." },
    ({ id }: Guest) => ({ id }),
  )
  customer!: unknown;
}

const GuestConnection = connectionOf("HotelGuest", GuestType);
const GuestSort = defineSort("HotelGuest", { name: "text", created_at: "timestamptz" });

@Resolver()
export class GuestsResolver {
  @Access(readGuests)
  @Query(() => GuestConnection, { description: "The tenant's customers with their stays counted, newest first." })
  hotelGuests(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @Argument("search", wordsOf("a name, e-mail address or phone number")) search?: string,
    @Argument("sort", GuestSort) sort: Order = NEWEST_FIRST,
  ): Promise<Page<Guest>> {
    const { directory } = ctx.ports.customers;
    return listRows(
      ctx,
      guests(ctx),
      sql`${directory.column("tenantId")} = ${actingTenant(ctx.actor)} and ${directory.column("active")} ${andMatchesPerson(directory.column("searchText"), search)}`,
      page,
      sort,
    );
  }

  @Access(readGuests)
  @Query(() => GuestType, { description: "One of the tenant's guests." })
  hotelGuest(@Ctx() ctx: Context, @Key("the guest") id: string): Promise<Guest> {
    return findOwned(ctx, guests(ctx), id, "Guest");
  }

  @Access(writeGuests)
  @Write()
  @Mutation(() => GuestType, {
    description: "Adds a guest, who is also a customer. A reservation adds its guest by itself.",
  })
  async createHotelGuest(@Ctx() tx: Transaction, @Input(GuestInput) input: GuestInput): Promise<Guest> {
    return { ...(await tx.ports.customers.create(tx, actingTenant(tx.actor), input)), stayCount: 0, lastStayOn: null };
  }

  @Access(writeGuests)
  @Write()
  @Mutation(() => GuestType, { description: "Changes a guest, and so the customer that they are." })
  async updateHotelGuest(
    @Ctx() tx: Transaction,
    @Key("the guest") id: string,
    @Input(UpdateGuestInput) input: UpdateGuestInput,
  ): Promise<Guest> {
    await tx.ports.customers.update(tx, (await findGuest(tx, id)).id, input);
    return findOwned(tx, guests(tx), id, "Guest");
  }
}
