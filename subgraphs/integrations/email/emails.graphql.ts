import { Args, Ctx, Field, ID, Int, Mutation, Query, Resolver } from "type-graphql";
import { actingTenant, type Context, type Page, platformAdmin, staff, type Transaction } from "#kernel";
import { Access, Argument, connectionOf, DateTimeScalar, Entity, Id, PageArgs, Write } from "#kernel/graphql";
import { type Email, EmailStatus, loadEmail } from "./email.entity";
import { EmailFilter, emailVisibility, listEmails, retryEmail, retryFailedEmails } from "./manage-emails";

@Entity("Email", {
  description: "An e-mail that Foyer has sent or is to send. Its text is never shown, and is erased once it is sent.",
  access: emailVisibility,
  load: loadEmail,
})
class EmailType {
  @Field(() => ID, { description: "Its id, which also starts its Message-ID." })
  id!: string;

  @Field(() => String, { nullable: true, description: "The name of its kind. Null for one that 0.1.0 wrote." })
  kind!: string | null;

  @Field(() => String, { description: "The address it goes to." })
  recipient!: string;

  @Field(() => String, { description: "Its subject line." })
  subject!: string;

  @Field(() => EmailStatus.type, { description: "Where it stands." })
  status!: EmailStatus;

  @Field(() => Int, { description: "How many times it has been offered to the mail server." })
  tries!: number;

  @Field(() => DateTimeScalar, { description: "When it was written." })
  createdAt!: Date;

  @Field(() => DateTimeScalar, { nullable: true, description: "When the mail server took it. Null until then." })
  sentAt!: Date | null;

  @Field(() => String, {
    nullable: true,
    description:
      "Why the last try failed, in words and then codes. The mail server's own reply is in the operator's log.",
  })
  lastError!: string | null;
}

const EmailConnection = connectionOf("Email", EmailType);

@Resolver()
export class EmailsResolver {
  @Access(staff("admin"))
  @Query(() => EmailConnection, { description: "The e-mails to the tenant's customers, newest first." })
  emails(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @Argument("filter", EmailFilter) filter: EmailFilter,
  ): Promise<Page<Email>> {
    return listEmails(ctx, actingTenant(ctx.actor), filter, page);
  }

  @Access(platformAdmin)
  @Query(() => EmailConnection, {
    description:
      "Every tenant's e-mails and the installation's own, newest first. `X-Tenant-Id` narrows it to one tenant's.",
  })
  installationEmails(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @Argument("filter", EmailFilter) filter: EmailFilter,
  ): Promise<Page<Email>> {
    return listEmails(ctx, ctx.actor.tenantId, filter, page);
  }

  @Access(staff("admin"))
  @Write()
  @Mutation(() => EmailType, {
    description:
      "Queues a failed or withheld e-mail again, as it was written, with the whole retry schedule. If its link has since been revoked, use `resendOrderEmail`.",
  })
  retryEmail(@Ctx() tx: Transaction, @Id("The e-mail's id.") id: string): Promise<Email> {
    return retryEmail(tx, id);
  }

  @Access(platformAdmin)
  @Write()
  @Mutation(() => Int, {
    description:
      "Queues every failed e-mail again, as it was written, and returns how many. `X-Tenant-Id` narrows it to one tenant's.",
  })
  retryFailedEmails(@Ctx() tx: Transaction): Promise<number> {
    return retryFailedEmails(tx, tx.actor.tenantId);
  }
}
