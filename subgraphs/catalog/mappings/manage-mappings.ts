import { randomUUID } from "node:crypto";
import type { z } from "zod";
import type { Managed } from "#kernel";
import {
  actingTenant,
  applyChanges,
  clearable,
  conflict,
  definedOnly,
  defineInput,
  type Failure,
  invalidField,
  isUuid,
  line,
  optional,
  ownedOrNotFound,
  sql,
  type Transaction,
} from "#kernel";
import { Channel } from "../bookings/booking.entity";
import { placeAgain } from "../bookings/place-booking";
import { todayOf } from "../shared/calendar";
import { lockPlacementRules } from "../shared/locks";
import { findPackage, NO_PACKAGE, type Package, PackageType, requirePackage } from "../tours/packages";
import { bookingsUnder, loadMapping, type Mapping, MappingStatus, Mappings } from "./mapping.entity";

export const code: z.ZodString = line(64).toUpperCase();
const ENTITY_TYPE =
  "CATALOG_PRODUCT, CATALOG_VARIANT or LEGACY_PACKAGE, whose key must be in the catalogue; or a type of your own.";
const REF_KIND = "BOOKING_REF for one booking's reference. Any other kind, such as PRODUCT_REF, is a product's code.";
const entityKey = clearable(line(200).transform((key) => (isUuid(key) ? key.toLowerCase() : key))).describe(
  "What it leads to: a tour's or variant's id, or a legacy number.",
);

export const CreateMappingInput = defineInput(
  "CreateTourChannelMappingInput",
  "A new link from a channel's reference to the catalogue.",
  {
    entityType: code.describe(ENTITY_TYPE),
    channel: Channel.input.describe("The channel."),
    externalRefKind: code.describe(REF_KIND),
    externalRef: line(200).describe("The channel's reference. Letter case counts."),
    entityKey,
    status: optional(MappingStatus.input).describe("MAPPED if left out, or UNMAPPED if there is no key."),
  },
);
export type CreateMappingInput = z.output<typeof CreateMappingInput>;

export const UpdateMappingInput = defineInput(
  "UpdateTourChannelMappingInput",
  "Changes to a mapping. What is left out stays.",
  {
    entityType: optional(code).describe(ENTITY_TYPE),
    channel: optional(Channel.input).describe("The channel."),
    externalRefKind: optional(code).describe(REF_KIND),
    externalRef: optional(line(200)).describe("The channel's reference."),
    entityKey,
    status: optional(MappingStatus.input).describe(
      "If left out, giving the first key makes it MAPPED and clearing the key UNMAPPED.",
    ),
  },
);
export type UpdateMappingInput = z.output<typeof UpdateMappingInput>;

export function mappingExists(details?: { mappingId: string }): Failure {
  return conflict("MAPPING_EXISTS", "The channel's reference already has a different mapping of this type", details);
}

async function targetOf(
  tx: Transaction,
  { tenantId, entityType, entityKey: key, status }: Omit<Mapping, keyof Package>,
): Promise<Package> {
  if (!key) {
    if (status === "mapped") throw invalidField("input.entityKey", "is required for a MAPPED mapping");
    return NO_PACKAGE;
  }
  const type = PackageType.input.safeParse(entityType.toLowerCase()).data;
  if (type) return requirePackage(tx, tenantId, { key, type, field: "input.entityKey" });
  return (isUuid(key) && (await findPackage(tx, tenantId, key))) || NO_PACKAGE;
}

/** Bookings that wait for a package, or are still to come, follow the mapping. Past ones keep what they were given as. */
async function applyToBookings(tx: Transaction, mapping: Mapping): Promise<void> {
  const today = await todayOf(tx, mapping.tenantId);
  await placeAgain(tx, sql`${bookingsUnder(mapping)} and (item_id is null or tour_date >= ${today})`);
}

export interface SavedMapping {
  readonly mapping: Mapping;
  readonly created: boolean;
}

export async function createMapping(tx: Transaction, input: CreateMappingInput): Promise<SavedMapping> {
  const tenantId = actingTenant(tx.actor);
  const now = tx.clock.now();
  const wanted = {
    ...input,
    id: randomUUID(),
    tenantId,
    entityKey: input.entityKey ?? null,
    status: input.status ?? (input.entityKey ? "mapped" : "unmapped"),
    createdAt: now,
    updatedAt: now,
  };
  await lockPlacementRules(tx, tenantId);
  const earlier = await tx.findOne(Mappings, {
    tenantId,
    channel: input.channel,
    externalRef: input.externalRef,
    externalRefKind: input.externalRefKind,
    entityType: input.entityType,
  });
  if (earlier) {
    if (earlier.entityKey !== wanted.entityKey || earlier.status !== wanted.status)
      throw mappingExists({ mappingId: earlier.id });
    return { mapping: earlier, created: false };
  }
  const mapping = await tx.insert(Mappings, { ...wanted, ...(await targetOf(tx, wanted)) });
  await applyToBookings(tx, mapping);
  return { mapping, created: true };
}

async function lockOwnMapping(tx: Transaction, id: string): Promise<Managed<Mapping>> {
  await lockPlacementRules(tx, ownedOrNotFound(tx.actor, await loadMapping(tx, id), "Mapping").tenantId);
  return ownedOrNotFound(tx.actor, await tx.lock(Mappings, id), "Mapping");
}

function impliedStatus({ status }: Mapping, key: string | null | undefined): MappingStatus {
  if (key === null) return "unmapped";
  return key && status === "unmapped" ? "mapped" : status;
}

export async function updateMapping(tx: Transaction, id: string, changes: UpdateMappingInput): Promise<Mapping> {
  const mapping = await lockOwnMapping(tx, id);
  const before = { ...mapping };
  const next = {
    ...before,
    ...definedOnly(changes),
    status: changes.status ?? impliedStatus(before, changes.entityKey),
    updatedAt: tx.clock.now(),
  };
  applyChanges(mapping, { ...next, ...(await targetOf(tx, next)) });
  await applyToBookings(tx, before);
  await applyToBookings(tx, mapping);
  return mapping;
}

export async function deleteMapping(tx: Transaction, id: string): Promise<string> {
  const mapping = await lockOwnMapping(tx, id);
  await tx.remove(mapping);
  await applyToBookings(tx, mapping);
  return id;
}
