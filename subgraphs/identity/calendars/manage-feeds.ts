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
import { loadCustomer } from "../customers/customer.entity";
import type { DelegatedRights } from "../delegation/delegates";
import { delegateAll, tokenManagers } from "../delegation/delegation";
import { readableKinds } from "../itinerary/find-itinerary";
import { theCustomer } from "../itinerary/the-customer";
import { type CalendarFeed, CalendarFeeds } from "./calendar-feed.entity";

const MOST_FEEDS = 20;

const customerFeedKeepers = either(theCustomer, tenantStaff("staff", "guests.write"));
export const resourceFeedKeepers = tenantStaff("staff", "appointments.write");

export interface IssuedFeed {
  readonly feed: CalendarFeed;
  readonly url: string;
}

const loadUnrevokedFeeds = loaderByParent(
  { ...CalendarFeeds, from: sql`(select * from identity.calendar_feeds where revoked_at is null) as calendar_feeds` },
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
  await tx.lockName(`identity.calendar-feeds:${grant.subjectId}`);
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
  customerId: string,
  label: string | null,
): Promise<IssuedFeed> {
  const customer = ifVisible(tx.actor, customerFeedKeepers, await loadCustomer(tx, customerId));
  if (!customer) throw notFound("Customer");
  const ownerId = theCustomer.allows(tx.actor, customer) ? tx.actor.userId : null;
  const rights = ownerId === null ? await delegateAll(tx, customer.tenantId) : null;
  return issueFeed(
    tx,
    {
      tenantId: customer.tenantId,
      subject: "customer",
      subjectId: customer.id,
      kinds: readableKinds(tx, customer),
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
  const { readers } = tx.ports.resourceDiaries;
  if (!readers.allows(tx.actor, { tenantId }))
    throw forbidden(`A link shows the resource's appointments, which are visible only to ${readers.label}`);
  const rights = await delegateAll(tx, tenantId);
  return issueFeed(
    tx,
    {
      tenantId,
      subject: "resource",
      subjectId: resourceId,
      kinds: ["appointment"],
      ownerId: null,
      label,
    },
    rights,
  );
}

async function mayRevoke(ctx: Context, feed: CalendarFeed): Promise<boolean> {
  if (tokenManagers.allows(ctx.actor, feed)) return true;
  if (feed.subject === "resource") return resourceFeedKeepers.allows(ctx.actor, feed);
  return ifVisible(ctx.actor, customerFeedKeepers, await loadCustomer(ctx, feed.subjectId)) !== null;
}

export async function revokeFeed(tx: Transaction, id: string): Promise<CalendarFeed> {
  const feed = await tx.lock(CalendarFeeds, id);
  if (!feed || !(await mayRevoke(tx, feed))) throw notFound("Calendar feed");
  feed.revokedAt ??= tx.clock.now();
  return feed;
}
