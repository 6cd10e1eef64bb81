import { Ctx, Mutation, Resolver } from "type-graphql";
import { actingTenant, Failure, sql, staff, type Transaction } from "#kernel";
import { Access, Write } from "#kernel/graphql";
import { firstProperty } from "../properties/find-properties";
import { PropertyType } from "../properties/properties.graphql";
import { Properties, type Property } from "../properties/property.entity";
import { updateRow } from "../rows";
import { openSampleHotel } from "./sample-hotel";

async function resetSandbox(tx: Transaction): Promise<Property> {
  const tenantId = actingTenant(tx.actor);
  if (!(await tx.ports.tenants.find(tx, tenantId))?.sandbox)
    throw new Failure("forbidden", "NOT_A_SANDBOX", "Only a sandbox tenant can be reset");
  await tx.lockName(`hotel-reset:${tenantId}`);
  const earlier = await firstProperty(tx);
  await tx.rows(sql`select set_config('stays.resetting', ${tenantId}, true)`);
  await tx.rows(sql`delete from stays.properties where tenant_id = ${tenantId}`);
  // A stored result would name rows that are gone. Keys of payments, and of requests under way, stay.
  await tx.rows(sql`
    delete from kernel.idempotency_keys where tenant_id = ${tenantId} and attempt_id is null and result is not null`);
  // Keeping the number keeps an integrator's X-Property-Id good.
  return updateRow(tx, Properties, await openSampleHotel(tx), { number: earlier?.number });
}

@Resolver()
export class SandboxResolver {
  @Access(staff("admin"))
  @Write()
  @Mutation(() => PropertyType, {
    description:
      "Deletes all of a sandbox tenant's hotels with their stays and books, and opens a sample one. Customers stay.",
  })
  resetHotelSandbox(@Ctx() tx: Transaction): Promise<Property> {
    return resetSandbox(tx);
  }
}
