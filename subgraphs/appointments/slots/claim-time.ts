import { type Context, conflict, type Failure, sql, type Transaction } from "#kernel";
import type { TenantFacts } from "../../identity/port";
import { tenantOf } from "../access";
import { gives, loadResource, lockDiary, type Resource } from "../resources/resource.entity";
import { loadService, priceFor, type Service } from "../services/service.entity";
import { type Claim, Claims } from "./claim.entity";
import { readDiaries } from "./read-diaries";
import { groupSitting, judge, type Obstacle, spanOf, withBuffers } from "./slot-rules";

export interface Provision {
  readonly service: Service;
  readonly resource: Resource;
  readonly tenant: TenantFacts;
}

/** Null unless the business, the service and the resource are all active, and the resource gives the service. */
export async function findProvision(
  ctx: Context,
  { serviceId, resourceId }: { serviceId: string; resourceId: string },
): Promise<Provision | null> {
  const [service, resource] = await Promise.all([loadService(ctx, serviceId), loadResource(ctx, resourceId)]);
  if (!service?.active || !resource?.active || service.tenantId !== resource.tenantId || !gives(resource, service.id))
    return null;
  const tenant = await tenantOf(ctx, service.tenantId);
  return tenant.status === "active" ? { service, resource, tenant } : null;
}

type Refusal = Obstacle | "not_offered";

const REFUSALS: Readonly<Record<Refusal, string>> = {
  not_offered: "The resource does not offer this service now",
  closed: "The time is outside the resource's hours",
  past: "The time has passed",
  break: "The time runs into the resource's break",
  time_off: "The resource is away at this time",
  booked: "The resource is already booked at this time",
  full: "The group has too few places left",
};

/** `reason` is in the terms that all stock shares: only what is taken can come free when somebody cancels. */
export function slotUnavailable(obstacle: Refusal): Failure {
  const reason = obstacle === "booked" || obstacle === "full" ? "taken" : "sales_closed";
  return conflict("INVENTORY_UNAVAILABLE", REFUSALS[obstacle], { reason, obstacle });
}

export interface ClaimRequest
  extends Pick<Claim, "id" | "serviceId" | "resourceId" | "startsAt" | "attendees" | "expiresAt"> {
  /** Staff can write up a visit after it has begun. */
  readonly mayBePast: boolean;
}

export async function releaseClaim(tx: Transaction, id: string): Promise<void> {
  const claim = await tx.lock(Claims, id);
  if (claim) await tx.remove(claim);
}

export interface Proposal {
  readonly claim: Claim;
  readonly obstacle: Obstacle | null;
}

/** The claim that a request would make, and what stands in its way. `ahead` are about to be made, and `leaving` to be given up. */
export async function proposeClaim(
  ctx: Context,
  { service, resource }: Provision,
  { mayBePast, ...request }: ClaimRequest,
  ahead: readonly Claim[] = [],
  leaving?: Claim,
): Promise<Proposal> {
  const now = ctx.clock.now();
  const span = spanOf(service, request.startsAt.getTime());
  const blocked = withBuffers(service, span);
  const diary = (await readDiaries(ctx, [resource], blocked, now, leaving?.id))(resource);
  const promised = ahead
    .filter(({ resourceId }) => resourceId === resource.id)
    .map((claim) => ({ ...claim, start: claim.blocksFrom.getTime(), end: claim.blocksUntil.getTime() }));
  const taken = [...diary.taken, ...promised];
  const earliest = mayBePast ? -Infinity : now.getTime();
  const { obstacle } = judge({ ...diary, taken }, service, span.start, request.attendees, earliest);
  const claim: Claim = {
    ...request,
    tenantId: service.tenantId,
    endsAt: new Date(span.end),
    blocksFrom: new Date(blocked.start),
    blocksUntil: new Date(blocked.end),
    sitting: groupSitting(service, span.start) ?? request.id,
    price: priceFor(service, request.attendees),
    currency: service.currency,
    keptAttendees: 0,
    orderId: null,
  };
  return { claim, obstacle };
}

/** Makes a claim that was proposed under the diary's lock. False if the exclusion constraint keeps it out. */
export async function makeClaim(tx: Transaction, claim: Claim): Promise<boolean> {
  tx.write(
    sql`delete from appointments.claims where resource_id = ${claim.resourceId} and expires_at <= ${tx.clock.now()}`,
  );
  const { id, resourceId, serviceId, startsAt, endsAt, sitting } = claim;
  // A booking from when the service was private joins the group, or the constraint would keep the group out.
  if (sitting !== id)
    tx.write(sql`
      update appointments.claims set sitting = ${sitting}
      where resource_id = ${resourceId} and tstzrange(blocks_from, blocks_until) @> ${startsAt}::timestamptz
        and (service_id, starts_at, ends_at) = (${serviceId}, ${startsAt}, ${endsAt}) and sitting <> ${sitting}`);
  return (await tx.insertUnlessTaken(Claims, [claim])).length === 0;
}

/** Takes the time, or says why it cannot be had. The hours are read under the lock, so a change to them is never missed. */
export async function claimTime(tx: Transaction, request: ClaimRequest): Promise<Claim | Refusal> {
  await lockDiary(tx, request.resourceId);
  const provision = await findProvision(tx, request);
  if (!provision) return "not_offered";
  const { claim, obstacle } = await proposeClaim(tx, provision, request);
  return obstacle ?? ((await makeClaim(tx, claim)) ? claim : "booked");
}
