import type { z } from "zod";
import {
  andEquals,
  type Context,
  defineEnum,
  defineInput,
  empty,
  flag,
  id,
  instant,
  isUuid,
  line,
  optional,
  type Page,
  type PageRequest,
  readPage,
  sql,
  withJoins,
} from "#kernel";
import { AuditEntries, type AuditEntry } from "./audit-entry.entity";
import { AuditSubjectFilter, changesMatching } from "./find-audit-changes";

export const AuditOutcome = defineEnum("AuditOutcome", "How a mutation ended.", {
  succeeded: "It took effect, or repeated an idempotency key that had.",
  failed: "It was refused, broke down or was rolled back.",
});

export const AuditEntryFilter = defineInput(
  "AuditEntryFilter",
  "Which entries to list. All that is given must match.",
  {
    requestId: optional(line(128)).describe("A request's `X-Request-Id`."),
    tokenId: optional(line(128)).describe("An access token, an OAuth client or a sign-in."),
    userId: optional(id.refine(isUuid, "must be a user's id")).describe("A user."),
    subject: optional(AuditSubjectFilter).describe(
      "A thing that it changed. This also finds what a platform admin did to it without naming the tenant.",
    ),
    operation: optional(line(100)).describe("A mutation's name, such as `createWebhook`."),
    method: optional(line(10).toUpperCase()).describe("An HTTP method."),
    pathPrefix: optional(line(200)).describe("The start of the path, such as `/api/v1/folios/12/`."),
    outcome: optional(AuditOutcome.input).describe("How it ended."),
    financial: optional(flag).describe("Whether it can move money."),
    since: optional(instant).describe("At or after this instant."),
    until: optional(instant).describe("At or before this instant."),
  },
);
export type AuditEntryFilter = z.output<typeof AuditEntryFilter>;

/** `shownTo` is the tenant that it was listed for, which for a platform admin's entry need not be its own. */
export type ListedEntry = AuditEntry & { readonly shownTo?: string | null };

export function listAuditEntries(
  ctx: Context,
  filter: AuditEntryFilter,
  page: PageRequest,
): Promise<Page<ListedEntry>> {
  const { tenantId } = ctx.actor;
  const { subject, pathPrefix, outcome, financial, since, until } = filter;
  const changes =
    subject && sql`select entry_id from integrations.audit_changes where ${changesMatching(ctx, subject)}`;
  const source = withJoins<AuditEntry, Pick<ListedEntry, "shownTo">>(AuditEntries, empty, {
    shownTo: sql`${tenantId}::uuid`,
  });
  const where = sql`
    ${tenantId === null ? sql`tenant_id is null` : changes ? sql`true` : sql`tenant_id = ${tenantId}`}
    ${changes ? sql`and id in (${changes})` : empty}
    ${andEquals(sql`request_id`, filter.requestId)}
    ${andEquals(sql`token_id`, filter.tokenId)}
    ${andEquals(sql`user_id`, filter.userId)}
    ${andEquals(sql`operation`, filter.operation)}
    ${andEquals(sql`method`, filter.method)}
    ${pathPrefix ? sql`and starts_with(path, ${pathPrefix})` : empty}
    ${outcome ? sql`and (error_code is null) = ${outcome === "succeeded"}` : empty}
    ${financial === undefined ? empty : sql`and financial = ${financial}`}
    ${since ? sql`and created_at >= ${since}` : empty}
    ${until ? sql`and created_at <= ${until}` : empty}`;
  return readPage(ctx, { source, where, sort: { createdAt: "timestamptz", number: "bigint" }, descending: true }, page);
}
