import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  actingTenant,
  applyChanges,
  clearable,
  currencyCode,
  defineInput,
  emailAddress,
  flag,
  integer,
  line,
  optional,
  percentage,
  prose,
  requireAddress,
  storedOrNewAddress,
  type Transaction,
  timeZone,
} from "#kernel";
import { today } from "../shared/dates";
import { lockOwned } from "../shared/rows";
import { setHouseRates } from "./house-rates";
import { Properties, type Property } from "./property.entity";

const details = {
  address: clearable(prose(500)).describe("Its postal address, as invoices show it."),
  phone: clearable(line(40)).describe("Its phone number."),
  email: clearable(emailAddress).describe("Its public e-mail address."),
  timezone: optional(timeZone).describe("The IANA zone of its dates. The tenant's at first."),
  servicePercent: optional(percentage(100)).describe("The service charge on new bookings and POS orders; 10 at first."),
  taxPercent: optional(percentage(100)).describe(
    "Indonesia's PB1 tax; 10 at first. Elsewhere set 0, and use `saveTaxRule`.",
  ),
  nightAuditHour: optional(integer(0, 23)).describe("The local hour from which the day before is audited; 3 at first."),
  active: optional(flag).describe("False takes it off sale."),
};

export const CreatePropertyInput = defineInput("CreateHotelPropertyInput", "A new hotel.", {
  name: line(200).describe("Its name."),
  currency: currencyCode.describe("The currency of its prices and books. It cannot be changed."),
  ...details,
});
export type CreatePropertyInput = z.output<typeof CreatePropertyInput>;

export const UpdatePropertyInput = defineInput(
  "UpdateHotelPropertyInput",
  "Changes to a hotel. What is left out stays.",
  {
    name: optional(line(200)).describe("Its name."),
    ...details,
    email: clearable(storedOrNewAddress).describe("Its public e-mail address."),
  },
);
export type UpdatePropertyInput = z.output<typeof UpdatePropertyInput>;

export async function createProperty(tx: Transaction, input: CreatePropertyInput): Promise<Property> {
  const tenantId = actingTenant(tx.actor);
  const timezone = input.timezone ?? (await tx.ports.tenants.find(tx, tenantId))?.timezone ?? "UTC";
  const {
    address = null,
    phone = null,
    email = null,
    servicePercent = 10,
    taxPercent = 10,
    nightAuditHour = 3,
    active = true,
  } = input;
  const property = await tx.insert(Properties, {
    id: randomUUID(),
    name: input.name,
    currency: input.currency,
    tenantId,
    timezone,
    address,
    phone,
    email,
    nightAuditHour,
    active,
    openedOn: today(tx, { timezone }),
  });
  await tx.ports.books.open(tx, { tenantId, propertyId: property.id });
  await setHouseRates(tx, property, { servicePercent, taxPercent });
  return property;
}

export async function updateProperty(
  tx: Transaction,
  key: string,
  { servicePercent, taxPercent, ...changes }: UpdatePropertyInput,
): Promise<Property> {
  const property = await lockOwned(tx, Properties, key, "Property");
  requireAddress(changes.email, property.email);
  await setHouseRates(tx, property, { servicePercent, taxPercent });
  return applyChanges(property, changes);
}
