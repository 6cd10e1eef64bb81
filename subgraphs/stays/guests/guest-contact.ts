import { Field } from "type-graphql";
import { actingTenant, type Context, type Source, type Sql, sql } from "#kernel";
import { Value } from "#kernel/graphql";
import type { CustomerFacts } from "../../identity/port";
import { inChosenProperty } from "../properties/find-properties";
import { Keys } from "../shared/fields";
import { findOwned, type Placed } from "../shared/rows";

export type GuestContact = Pick<CustomerFacts, "id" | "number" | "name" | "firstName" | "lastName" | "email" | "phone">;

@Value(
  "HotelGuestContact",
  "How to address and reach a stay's guest, as it was given for the stay. Its id and number are the customer's, or the reservation's for a buyer who has not proved the address.",
)
@Keys()
export class GuestContactType {
  @Field(() => String, { description: "Their full name." })
  name!: string;

  @Field(() => String, { description: "Their given names, or their only name." })
  firstName!: string;

  @Field(() => String, { nullable: true, description: "Their family name." })
  lastName!: string | null;

  @Field(() => String, { nullable: true, description: "Their e-mail address." })
  email!: string | null;

  @Field(() => String, { nullable: true, description: "Their phone number." })
  phone!: string | null;
}

/** For statements that have `reservations` in scope. */
export function joinGuest({
  ports: {
    customers: { directory },
  },
}: Context): Sql {
  return sql`join ${directory.from} on ${directory.column("id")} = reservations.customer_id`;
}

/** The reservation's own contact, under its customer's keys. */
export function guestContact({
  ports: {
    customers: { directory },
  },
}: Context): Sql {
  return sql`json_build_object(
    'id', ${directory.column("id")}, 'number', ${directory.column("number")}, 'name', guest_name,
    'firstName', coalesce(left(guest_name, -length(guest_last_name) - 1), guest_name), 'lastName', guest_last_name,
    'email', guest_email, 'phone', guest_phone)`;
}

export function findGuest(ctx: Context, key: string): Promise<CustomerFacts> {
  return findOwned(ctx, ctx.ports.customers.directory, key, "Guest");
}

/** A guest's list spans the tenant's properties, unless one is named. */
export async function ofGuestOrProperty(
  ctx: Context,
  source: Source<Placed>,
  guestKey: string | undefined,
  propertyKey: string | undefined,
): Promise<Sql> {
  if (guestKey === undefined) return inChosenProperty(ctx, source, propertyKey);
  const { id } = await findGuest(ctx, guestKey);
  const place =
    propertyKey === undefined
      ? sql`reservations.tenant_id = ${actingTenant(ctx.actor)}`
      : await inChosenProperty(ctx, source, propertyKey);
  return sql`reservations.customer_id = ${id} and ${place}`;
}
