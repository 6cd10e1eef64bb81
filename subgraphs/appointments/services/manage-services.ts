import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  actingTenant,
  andContains,
  applyChanges,
  type Context,
  clearable,
  currencyCode,
  definedOnly,
  defineInput,
  empty,
  flag,
  integer,
  line,
  MAX_AMOUNT,
  minorUnits,
  optional,
  ownedOrNotFound,
  type Page,
  type PageRequest,
  prose,
  readPage,
  sql,
  type Transaction,
  webUrl,
} from "#kernel";
import { frontDesk, tenantOf } from "../access";
import { LARGEST_PARTY, type Service, Services } from "./service.entity";

const name = line(255).describe("Its name.");
const durationMinutes = integer(1, 1440).describe("How long it takes.");
const price = minorUnits(0, MAX_AMOUNT / LARGEST_PARTY).describe(
  "Its price: per person for a group service, else per booking.",
);

const optionalFields = {
  description: optional(prose(5000)).describe("What it is."),
  category: clearable(line(100)).describe("A heading to list it under."),
  imageUrl: clearable(webUrl).describe("Where its picture is."),
  currency: optional(currencyCode).describe("The price's currency. The tenant's at first."),
  intervalMinutes: clearable(integer(1, 1440)).describe("The step between slots. Its duration if null."),
  bufferBeforeMinutes: optional(integer(0, 720)).describe("How long the resource is kept free before it."),
  bufferAfterMinutes: optional(integer(0, 720)).describe("How long the resource is kept free after it."),
  groupCapacity: clearable(integer(1, 1000)).describe(
    "How many people can share one slot. Null for a private service.",
  ),
  active: optional(flag).describe("Whether it can be booked. Retiring it keeps its appointments."),
};

export const CreateServiceInput = defineInput("CreateAppointmentServiceInput", "A new service.", {
  name,
  durationMinutes,
  price,
  ...optionalFields,
});
export type CreateServiceInput = z.output<typeof CreateServiceInput>;

export const UpdateServiceInput = defineInput(
  "UpdateAppointmentServiceInput",
  "Changes to a service. What is left out stays; null clears.",
  {
    name: optional(name).describe("Its name."),
    durationMinutes: optional(durationMinutes).describe("How long it takes."),
    price: optional(price).describe("Its price: per person for a group service, else per booking."),
    ...optionalFields,
  },
);
export type UpdateServiceInput = z.output<typeof UpdateServiceInput>;

export const ServiceFilter = defineInput("AppointmentServiceFilter", "Which services to list.", {
  category: optional(line(100)).describe("Only this category, in any case."),
  search: optional(prose(200)).describe("Part of the name or description, in any case and without accents."),
  active: optional(flag).describe("Only active or only retired ones. Staff alone see retired ones."),
});
export type ServiceFilter = z.output<typeof ServiceFilter>;

export async function createService(tx: Transaction, input: CreateServiceInput): Promise<Service> {
  const { id: tenantId, currency } = await tenantOf(tx, actingTenant(tx.actor));
  const now = tx.clock.now();
  const service: Service = {
    id: randomUUID(),
    tenantId,
    name: input.name,
    durationMinutes: input.durationMinutes,
    price: input.price,
    description: "",
    category: null,
    imageUrl: null,
    intervalMinutes: null,
    bufferBeforeMinutes: 0,
    bufferAfterMinutes: 0,
    groupCapacity: null,
    currency,
    active: true,
    createdAt: now,
    updatedAt: now,
  };
  return tx.insert(Services, { ...service, ...definedOnly(input) });
}

export async function updateService(tx: Transaction, id: string, changes: UpdateServiceInput): Promise<Service> {
  const service = ownedOrNotFound(tx.actor, await tx.lock(Services, id), "Service");
  applyChanges(service, { ...changes, updatedAt: tx.clock.now() });
  return service;
}

export function listServices(
  ctx: Context,
  tenantId: string,
  { category, search, active }: ServiceFilter,
  page: PageRequest,
): Promise<Page<Service>> {
  const where = sql`tenant_id = ${tenantId}
    ${frontDesk.allows(ctx.actor, { tenantId }) ? empty : sql`and active`}
    ${active === undefined ? empty : sql`and active = ${active}`}
    ${category === undefined ? empty : sql`and kernel.fold(category) = kernel.fold(${category})`}
    ${andContains(sql`name || ' ' || description`, search)}`;
  return readPage(ctx, { source: Services, where, sort: { name: "text", id: "uuid" } }, page);
}
