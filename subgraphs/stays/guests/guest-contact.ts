import { actingTenant, type Context, type CustomerFacts, type Source, type Sql, sql } from "#kernel";
import { Value } from "#kernel/graphql";
import { Keys, NULLABLE, Text } from "../fields";
import { inChosenProperty } from "../properties/find-properties";
import { findOwned, type Placed } from "../rows";

export type GuestContact = Pick<CustomerFacts, "id" | "number" | "name" | "firstName" | "lastName" | "email" | "phone">;

@Value("HotelGuestContact", "How to address and reach a stay's guest. Its id is the customer's.")
@Keys()
export class GuestContactType {
  @Text("Their full name.") name!: string;
  @Text("Their given names, or their only name.") firstName!: string;
  @Text("Their family name.", NULLABLE) lastName!: string | null;
  @Text("Their e-mail address.", NULLABLE) email!: string | null;
  @Text("Their phone number.", NULLABLE) phone!: string | null;
}

/** For statements that have `reservations` in scope. */
export function joinGuest({
  ports: {
    customers: { source },
  },
}: Context): Sql {
  return sql`join ${source.from} on ${source.column("id")} = reservations.customer_id`;
}

export function guestContact({
  ports: {
    customers: { source },
  },
}: Context): Sql {
  return sql`json_build_object(
    'id', ${source.column("id")}, 'number', ${source.column("number")}, 'name', ${source.column("name")},
    'firstName', ${source.column("firstName")}, 'lastName', ${source.column("lastName")},
    'email', ${source.column("email")}, 'phone', ${source.column("phone")})`;
}

export function findGuest(ctx: Context, key: string): Promise<CustomerFacts> {
  return findOwned(ctx, ctx.ports.customers.source, key, "Guest");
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
