import { randomUUID } from "node:crypto";
import {
  type Context,
  conflict,
  either,
  forbidden,
  ifVisible,
  loaderByParent,
  notFound,
  ownedOrNotFound,
  randomSecret,
  sha256,
  sql,
  type Transaction,
  tenantStaff,
} from "#kernel";
import type { CustomerFacts, DelegatedRights } from "../../identity/port";
import { readableKinds, type Sources } from "../items/find-itinerary";
import { type CalendarFeed, CalendarFeeds } from "./calendar-feed.entity";
import { tokenManagers } from "./feed-rights";

const MOST_FEEDS = 20;

/** Null unless the caller may make and revoke the customer's links. */
async function keptCustomer(ctx: Context, id: string): Promise<CustomerFacts | null> {
  const { customers } = ctx.ports;
  const keepers = either(customers.theCustomer, tenantStaff("staff", "guests.write"));
  return ifVisible(ctx.actor, keepers, await customers.find(ctx, id));
}

export interface IssuedFeed {
  readonly feed: CalendarFeed;
  readonly url: string;
}

const loadUnrevokedFeeds = loaderByParent(
  {
    ...CalendarFeeds,
    from: sql`(select * from itineraries.calendar_feeds where revoked_at is null) as calendar_feeds`,
  },
  "subjectId",
  sql`created_at, id`,
);

/** The links of a customer or a resource that are neither revoked nor expired. */
export async function loadLiveFeeds(ctx: Context, subjectId: string): Promise<CalendarFeed[]> {
  return (await loadUnrevokedFeeds(ctx, subjectId)).filter(({ expiresAt }) => !expiresAt || expiresAt > ctx.startedAt);
}

const NO_DELEGATION = {
  userId: null,
  parentId: null,
  role: null,
  followsMembership: null,
  scopes: null,
  expiresAt: null,
};

async function issueFeed(
  tx: Transaction,
  grant: Pick<CalendarFeed, "tenantId" | "subject" | "subjectId" | "kinds" | "ownerId" | "label">,
  rights: DelegatedRights | null,
): Promise<IssuedFeed> {
  await tx.lockName(`itineraries.calendar-feeds:${grant.subjectId}`);
  if ((await loadLiveFeeds(tx, grant.subjectId)).length >= MOST_FEEDS)
    throw conflict(
      "TOO_MANY_CALENDAR_FEEDS",
      `A ${grant.subject} can have ${MOST_FEEDS} calendar links; revoke one first`,
    );
  const secret = randomSecret();
  const feed = await tx.insert(CalendarFeeds, {
    ...(rights ?? NO_DELEGATION),
    ...grant,
    id: randomUUID(),
    secretHash: sha256(secret),
    createdAt: tx.clock.now(),
    lastReadAt: null,
    revokedAt: null,
  });
  return { feed, url: `${tx.settings.publicUrl}/calendars/${secret}.ics` };
}

export async function createCustomerFeed(
  tx: Transaction,
  sources: Sources,
  customerId: string,
  label: string | null,
): Promise<IssuedFeed> {
  const customer = await keptCustomer(tx, customerId);
  if (!customer) throw notFound("Customer");
  const ownerId = tx.ports.customers.theCustomer.allows(tx.actor, customer) ? tx.actor.userId : null;
  const rights = ownerId === null ? await tx.ports.delegation.delegateAll(tx, customer.tenantId) : null;
  return issueFeed(
    tx,
    {
      tenantId: customer.tenantId,
      subject: "customer",
      subjectId: customer.id,
      kinds: readableKinds(tx, sources, customer),
      ownerId,
      label,
    },
    rights,
  );
}

export async function createResourceFeed(
  tx: Transaction,
  resourceId: string,
  label: string | null,
): Promise<IssuedFeed> {
  const { tenantId } = ownedOrNotFound(tx.actor, await tx.ports.resourceDiaries.find(tx, resourceId), "Resource");
  const { kind, readers } = tx.ports.resourceDiaries;
  if (!readers.allows(tx.actor, { tenantId }))
    throw forbidden(`A link shows the resource's appointments, which are visible only to ${readers.label}`);
  const rights = await tx.ports.delegation.delegateAll(tx, tenantId);
  return issueFeed(
    tx,
    {
      tenantId,
      subject: "resource",
      subjectId: resourceId,
      kinds: [kind],
      ownerId: null,
      label,
    },
    rights,
  );
}

async function mayRevoke(ctx: Context, feed: CalendarFeed): Promise<boolean> {
  if (tokenManagers.allows(ctx.actor, feed)) return true;
  if (feed.subject === "resource") return ctx.ports.resourceDiaries.linkKeepers.allows(ctx.actor, feed);
  return (await keptCustomer(ctx, feed.subjectId)) !== null;
}

export async function revokeFeed(tx: Transaction, id: string): Promise<CalendarFeed> {
  const feed = await tx.lock(CalendarFeeds, id);
  if (!feed || !(await mayRevoke(tx, feed))) throw notFound("Calendar feed");
  feed.revokedAt ??= tx.clock.now();
  return feed;
}
