import {
  type Context,
  defineTopic,
  type ErasedRecords,
  type ErasureObstacle,
  eraseRecords,
  findRecords,
  obstaclesTo,
  sql,
  type Topic,
  type Transaction,
} from "#kernel";
import { CustomerViews } from "../customers/customer.entity";
import { type NamedPerson, subjectOf } from "./find-subject";

type Requester = "staff" | "person";

interface ErasureNotice {
  /** For systems that copied those customers, and should erase them too. */
  readonly customers: readonly { readonly id: string; readonly number: number }[];
  readonly requestedBy: Requester;
}

export const personalDataErased: Topic<ErasureNotice> = defineTopic("personal_data.erased", {
  role: "admin",
  scope: "guests.read",
  tell: ({ customers: [first], requestedBy }) => ({
    summary: `A person's data was erased ${requestedBy === "staff" ? "by staff" : "at their own request"}`,
    subject: first && { type: "Customer", id: first.id },
  }),
});

export interface ErasureReport {
  readonly records: readonly ErasedRecords[];
}

interface OwnCustomer {
  readonly id: string;
  readonly number: number;
  readonly name: string;
  readonly hasNamesake: boolean;
}

function customersOf(tx: Transaction, { tenantId, email, customerId }: NamedPerson): Promise<OwnCustomer[]> {
  return tx.rows(sql`
    with own as (
      select id, number, ${CustomerViews.column("name")} as name from identity.customers
      where tenant_id = ${tenantId} and (mailbox = ${email} or id = ${customerId}))
    select id, number, name, exists (
      select from identity.customers
      where tenant_id = ${tenantId} and lower(${CustomerViews.column("name")}) = lower(own.name)
        and id not in (select id from own)) as "hasNamesake"
    from own order by number`);
}

export async function findObstacles(ctx: Context, person: NamedPerson): Promise<ErasureObstacle[]> {
  return obstaclesTo(ctx, (await findRecords(ctx, await subjectOf(ctx, person))).subject);
}

/** A repeat finds nothing left to change, and announces nothing. */
export async function erasePerson(
  tx: Transaction,
  person: NamedPerson,
  requestedBy: Requester,
): Promise<ErasureReport> {
  // One at a time in a tenant, since two people can be on the same records and events.
  await tx.lockName(`erasure:${person.tenantId}`);
  const own = await customersOf(tx, person);
  const uniqueNames = own
    .filter(({ name, hasNamesake }) => requestedBy === "staff" && !hasNamesake && name.includes(" "))
    .map(({ name }) => name);
  const records = await eraseRecords(tx, { ...(await subjectOf(tx, person)), uniqueNames });
  const customers = own.map(({ id, number }) => ({ id, number }));
  if (records.length > 0) tx.publish(personalDataErased, person.tenantId, { customers, requestedBy });
  return { records };
}
