import { type Context, conflict, type Failure, sql, type Transaction } from "#kernel";
import { tenantOf } from "../access";
import { gives, loadResource, lockDiary, type Resource } from "../resources/resource.entity";
import { loadService, priceFor, type Service } from "../services/service.entity";
import { type Claim, Claims } from "./claim.entity";
import { readDiaries } from "./read-diaries";
import { groupSitting, judge, type Obstacle, spanOf, withBuffers } from "./slot-rules";

interface Offer {
  readonly service: Service;
  readonly resource: Resource;
}

/** Null unless the business, the service and the resource are all active, and the resource gives the service. */
export async function findOffer(
  ctx: Context,
  { serviceId, resourceId }: { serviceId: string; resourceId: string },
): Promise<Offer | null> {
  const [service, resource] = [await loadService(ctx, serviceId), await loadResource(ctx, resourceId)];
  if (!service?.active || !resource?.active || service.tenantId !== resource.tenantId || !gives(resource, service.id))
    return null;
  return (await tenantOf(ctx, service.tenantId)).status === "active" ? { service, resource } : null;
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

/** Takes the time, or says why it cannot be had. The offer is read under the lock, so a change of hours is never missed. */
export async function claimTime(tx: Transaction, { mayBePast, ...request }: ClaimRequest): Promise<Claim | Refusal> {
  await lockDiary(tx, request.resourceId);
  const offer = await findOffer(tx, request);
  if (!offer) return "not_offered";
  const { service, resource } = offer;
  const now = tx.clock.now();
  await tx.rows(sql`delete from appointments.claims where resource_id = ${resource.id} and expires_at <= ${now}`);

  const span = spanOf(service, request.startsAt.getTime());
  const blocked = withBuffers(service, span);
  const diaryOf = await readDiaries(tx, [resource], blocked, now);
  const { obstacle } = judge(
    diaryOf(resource),
    service,
    span.start,
    request.attendees,
    mayBePast ? -Infinity : now.getTime(),
  );
  if (obstacle) return obstacle;
  const claim: Claim = {
    ...request,
    tenantId: service.tenantId,
    endsAt: new Date(span.end),
    blocksFrom: new Date(blocked.start),
    blocksUntil: new Date(blocked.end),
    sitting: groupSitting(service, span.start) ?? request.id,
    price: priceFor(service, request.attendees),
    currency: service.currency,
    orderId: null,
  };
  return (await tx.insertUnlessTaken(Claims, [claim])).length > 0 ? "booked" : claim;
}
