import { Args, Ctx, Field, ID, Int, Query, Resolver } from "type-graphql";
import {
  type Context,
  hasScope,
  loaderById,
  type OperationRule,
  optional,
  type Page,
  platformAdmin,
  rowRule,
  staff,
  tenantStaff,
} from "#kernel";
import { Access, Argument, Computed, connectionOf, DateTimeScalar, Entity, PageArgs } from "#kernel/graphql";
import { AuditEntries, type AuditEntry } from "./audit-entry.entity";
import { AuditEntryFilter, AuditOutcome, listAuditEntries } from "./find-audit-entries";

const auditors = staff("admin", "audit.read");
const ownAuditors = tenantStaff("admin", "audit.read");

const readLog: OperationRule = {
  ...auditors,
  refusal: (actor) => (actor.platformAdmin && actor.tenantId === null ? platformAdmin : auditors).refusal(actor),
};

@Entity("AuditEntry", {
  description: "One mutation that someone ran for a tenant, by REST or GraphQL, whether or not it succeeded.",
  access: rowRule<AuditEntry>(ownAuditors.label, (actor, { tenantId }) =>
    tenantId === null ? actor.platformAdmin && hasScope(actor, "*") : ownAuditors.allows(actor, { tenantId }),
  ),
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

@Resolver()
export class AuditResolver {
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
  ): Promise<Page<AuditEntry>> {
    return listAuditEntries(ctx, filter ?? {}, page);
  }
}
