import type { z } from "zod";
import {
  actingTenant,
  andEquals,
  andMatchesPerson,
  applyChanges,
  type Context,
  calendarDate,
  clearable,
  customValues,
  defineInput,
  emailAddress,
  empty,
  flag,
  integer,
  line,
  mergeCustomValues,
  optional,
  ownedOrNotFound,
  type Page,
  type PageRequest,
  prose,
  readPage,
  sql,
  storedOrNewAddress,
  type Transaction,
} from "#kernel";
import { type Client, ClientProfiles, clientsSource, loadClient, Segment } from "./client.entity";

const firstName = line(200).describe("Their given names, or their only name.");

const ADDRESS = "Their address, unique in the tenant. E-mail about what is booked by their id goes there.";

const optionalFields = {
  lastName: clearable(line(200)).describe("Their family name."),
  email: clearable(emailAddress).describe(ADDRESS),
  phone: clearable(line(40)).describe("Their phone number."),
  dateOfBirth: clearable(calendarDate).describe("Their date of birth."),
  loyaltyPoints: optional(integer(0, 1_000_000_000)).describe("Their balance, which staff keep."),
  preferences: optional(customValues).describe("What they like. Keys that are left out stay."),
};

export const CreateClientInput = defineInput(
  "CreateAppointmentClientInput",
  "A new customer, with their appointment profile.",
  { firstName, ...optionalFields },
);
export type CreateClientInput = z.output<typeof CreateClientInput>;

export const UpdateClientInput = defineInput(
  "UpdateAppointmentClientInput",
  "Changes to a customer. What is left out stays; null clears.",
  {
    firstName: optional(firstName).describe("Their given names, or their only name."),
    ...optionalFields,
    email: clearable(storedOrNewAddress).describe(ADDRESS),
  },
);
export type UpdateClientInput = z.output<typeof UpdateClientInput>;

export const ClientFilter = defineInput("AppointmentClientFilter", "Which customers to list.", {
  search: optional(prose(200)).describe(
    "Words of a name, address or phone number, in any order and case, and without accents or a number's punctuation.",
  ),
  segment: optional(Segment.input).describe("Only this segment."),
  hasAppointments: optional(flag).describe("Only those with, or without, an appointment that is not cancelled."),
});
export type ClientFilter = z.output<typeof ClientFilter>;

/** The customer's row is locked by the write that comes first. */
async function saveProfile(
  tx: Transaction,
  id: string,
  changes: Pick<UpdateClientInput, "loyaltyPoints" | "preferences">,
): Promise<Client> {
  const client = ownedOrNotFound(tx.actor, await loadClient(tx, id), "Customer");
  const loyaltyPoints = changes.loyaltyPoints ?? client.loyaltyPoints;
  const preferences = mergeCustomValues(client.preferences, changes.preferences, "input.preferences");
  const profile = { id, tenantId: client.tenantId, loyaltyPoints, preferences };
  applyChanges(await tx.lockOrInsert(ClientProfiles, { id }, profile), profile);
  return { ...client, loyaltyPoints, preferences };
}

export async function createClient(
  tx: Transaction,
  { loyaltyPoints, preferences, ...details }: CreateClientInput,
): Promise<Client> {
  const { id } = await tx.ports.customers.create(tx, actingTenant(tx.actor), details);
  return saveProfile(tx, id, { loyaltyPoints, preferences });
}

export async function updateClient(
  tx: Transaction,
  id: string,
  { loyaltyPoints, preferences, ...details }: UpdateClientInput,
): Promise<Client> {
  await tx.ports.customers.update(tx, id, details);
  return saveProfile(tx, id, { loyaltyPoints, preferences });
}

export function listClients(
  ctx: Context,
  { search, segment, hasAppointments }: ClientFilter,
  page: PageRequest,
): Promise<Page<Client>> {
  const source = clientsSource(ctx);
  const where = sql`${source.column("tenantId")} = ${actingTenant(ctx.actor)} and ${source.column("active")}
    ${andMatchesPerson(source.column("searchText"), search)} ${andEquals(source.column("segment"), segment)}
    ${hasAppointments === undefined ? empty : sql`and (${source.column("appointmentCount")} > 0) = ${hasAppointments}`}`;
  return readPage(ctx, { source, where, sort: { number: "bigint" }, descending: true }, page);
}
