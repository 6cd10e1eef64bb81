import { Args, Ctx, Field, ID, Query, Resolver } from "type-graphql";
import { type Context, type Page, readNewestFirst, rowRule, staff, tenantStaff } from "#kernel";
import { Access, connectionOf, DateTimeScalar, Entity, PageArgs } from "#kernel/graphql";
import { type Email, Emails, loadEmail } from "./email.entity";

const admins = tenantStaff("admin", "*");
const emailVisibility = rowRule<Email>(
  admins.label,
  (actor, { tenantId }) => tenantId !== null && admins.allows(actor, { tenantId }),
);

@Entity("Email", {
  description: "A letter sent on a tenant's behalf. Its text is not kept.",
  access: emailVisibility,
  load: loadEmail,
})
class EmailType {
  @Field(() => ID, { description: "The letter's id, which also starts its Message-ID." })
  id!: string;

  @Field(() => String, { description: "The address it goes to." })
  recipient!: string;

  @Field(() => String, { description: "Its subject line." })
  subject!: string;

  @Field(() => DateTimeScalar, { description: "When it was written." })
  createdAt!: Date;

  @Field(() => DateTimeScalar, { nullable: true, description: "When the mail server took it. Null until then." })
  sentAt!: Date | null;

  @Field(() => String, {
    nullable: true,
    description: "Why the last try failed, as an error code and any SMTP status.",
  })
  lastError!: string | null;
}

const EmailConnection = connectionOf("Email", EmailType);

@Resolver()
export class EmailsResolver {
  @Access(staff("admin"))
  @Query(() => EmailConnection, { description: "The letters sent to the tenant's customers, newest first." })
  emails(@Ctx() ctx: Context, @Args(() => PageArgs) page: PageArgs): Promise<Page<Email>> {
    return readNewestFirst(ctx, Emails, page);
  }
}
