import { Args, Ctx, Field, FieldResolver, ID, Int, Query, Resolver, Root } from "type-graphql";
import { type Context, hasScope, loaderById, optional, type Page, rowRule, type Scope, tenantStaff } from "#kernel";
import {
  Access,
  Argument,
  Computed,
  connectionOf,
  DateTimeScalar,
  Entity,
  foreignEntity,
  PageArgs,
  type Reference,
} from "#kernel/graphql";
import type { AuditChange } from "./audit-change.entity";
import { AuditEntries, type AuditEntry, AuditTokenKind } from "./audit-entry.entity";
import { readLog } from "./auditors";
import { AuditChangeConnection } from "./change-types";
import { AuditSubjectFilter, listAuditChanges } from "./find-audit-changes";
import { AuditEntryFilter, AuditOutcome, type ListedEntry, listAuditEntries } from "./find-audit-entries";

const ownAuditors = tenantStaff("admin", "audit.read");

const UserReference = foreignEntity("User");

/** Null rather than an error, so that one query serves every auditor. */
function withScope(
  scope: Scope,
  property: "userEmail" | "tokenName",
): (entry: AuditEntry, ctx: Context) => string | null {
  return (entry, { actor }) =>
    hasScope(actor, scope) && [null, entry.tenantId].includes(actor.tenantId) ? entry[property] : null;
}

@Entity("AuditEntry", {
  description: "One mutation that someone ran for a tenant, by REST or GraphQL, whether or not it succeeded.",
  access: rowRule<ListedEntry>(ownAuditors.label, (actor, entry) => {
    const tenantId = entry.shownTo ?? entry.tenantId;
    return tenantId === null ? actor.platformAdmin && hasScope(actor, "*") : ownAuditors.allows(actor, { tenantId });
  }),
  load: loaderById(AuditEntries),
})
class AuditEntryType {
  @Field(() => ID, { description: "The entry's id." })
  id!: string;

  @Field(() => DateTimeScalar, { description: "When the mutation ended." })
  createdAt!: Date;

  @Field(() => String, { description: "The request's `X-Request-Id`. The items of a bulk request share one." })
  requestId!: string;

  @Field(() => ID, {
    description: "The access token, OAuth client or sign-in that was used. For an outside issuer's JWT, the user.",
  })
  tokenId!: string;

  @Field(() => ID, { nullable: true, description: "The caller, or the maker of the token, as in `Member.userId`." })
  userId!: string | null;

  @Computed(
    () => UserReference,
    { nullable: true, description: "That user, of whom only the id is left once their account is deleted." },
    ({ userId }: AuditEntry) => userId && { id: userId },
  )
  user!: Reference | null;

  @Computed(
    () => String,
    {
      nullable: true,
      description: "That user's address then, if they were a member. Null without the scope `members.manage`.",
    },
    withScope("members.manage", "userEmail"),
  )
  userEmail!: string | null;

  @Field(() => AuditTokenKind.type, { nullable: true, description: "What `tokenId` is. Null in the entries of 0.1.0." })
  tokenKind!: AuditTokenKind | null;

  @Computed(
    () => String,
    {
      nullable: true,
      description: "The access token's or OAuth client's name then. Null without the scope `tokens.manage`.",
    },
    withScope("tokens.manage", "tokenName"),
  )
  tokenName!: string | null;

  @Field(() => String, { description: "The mutation's name. A REST route is logged as the mutation that it runs." })
  operation!: string;

  @Field(() => String, { nullable: true, description: "The HTTP method. Null on a socket." })
  method!: string | null;

  @Field(() => String, {
    nullable: true,
    description: "The path, without its query. A part that could be a secret shows as `{name}`.",
  })
  path!: string | null;

  @Field(() => String, {
    nullable: true,
    description: "The SHA-256 of the request's body, in hex. Null if there was none.",
  })
  bodyHash!: string | null;

  @Computed(
    () => AuditOutcome.type,
    { description: "How it ended." },
    ({ errorCode }: AuditEntry) => (errorCode === null ? "succeeded" : "failed"),
  )
  outcome!: string;

  @Field(() => String, { nullable: true, description: "Why it failed, as the graph's error code." })
  errorCode!: string | null;

  @Field(() => Int, {
    nullable: true,
    description: "The reply's HTTP status, which for GraphQL is 200 even on failure. Null on a socket.",
  })
  responseStatus!: number | null;

  @Field(() => Boolean, {
    description: "Whether the mutation can move money. Such entries are kept 10 years, and others 90 days.",
  })
  financial!: boolean;
}

const AuditEntryConnection = connectionOf("AuditEntry", AuditEntryType);

@Resolver(() => AuditEntryType)
export class AuditResolver {
  @FieldResolver(() => AuditChangeConnection, {
    description:
      "What it changed, in order. A repeated idempotency key changes nothing, and nor does a failure, unless a provider was called part of the way through.",
  })
  changes(
    @Root() entry: AuditEntry,
    @Ctx() ctx: Context,
    @Argument("subject", optional(AuditSubjectFilter).describe("Only the changes to this.")) subject:
      | AuditSubjectFilter
      | undefined,
    @Args(() => PageArgs) page: PageArgs,
  ): Promise<Page<AuditChange>> {
    return listAuditChanges(ctx, entry.id, subject ?? {}, page);
  }

  @Access(readLog)
  @Query(() => AuditEntryConnection, {
    description:
      "The tenant's audit log, newest first. A platform admin who names no tenant gets what platform admins did without naming one.",
  })
  auditEntries(
    @Ctx() ctx: Context,
    @Argument("filter", optional(AuditEntryFilter).describe("Which entries to list.")) filter:
      | AuditEntryFilter
      | undefined,
    @Args(() => PageArgs) page: PageArgs,
  ): Promise<Page<ListedEntry>> {
    return listAuditEntries(ctx, filter ?? {}, page);
  }
}
