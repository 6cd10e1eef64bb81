import { randomUUID } from "node:crypto";
import { z } from "zod";
import { type Context, mailboxOf, sql, type Transaction } from "#kernel";
import { userWithEmail } from "./manage-users";
import { Users } from "./user.entity";

/** A token's `email` claim, or null. Its name is not cleaned as a typed one is: the issuer confirmed only that spelling. */
export const addressClaim: z.ZodType<string | null> = z
  .string()
  .transform((claimed) => {
    const mailbox = mailboxOf(claimed);
    return mailbox && mailbox.split("@")[0] === claimed.trim().toLowerCase().split("@")[0] ? mailbox : null;
  })
  .catch(null);

export interface ExternalLogin {
  readonly issuer: string;
  readonly subject: string;
  readonly email: string | null;
  readonly emailProved: boolean;
}

export function linkedUser(
  ctx: Context,
  { issuer, subject }: Pick<ExternalLogin, "issuer" | "subject">,
): Promise<{ id: string } | null> {
  return ctx.row(sql`
    select user_id as id from identity.external_logins where issuer = ${issuer} and subject = ${subject}`);
}

/** The id of an outside login's user. It joins an existing user only by a proved address, or anyone could claim an owner's. */
export async function userOfLogin(
  tx: Transaction,
  { issuer, subject, email, emailProved }: ExternalLogin,
): Promise<string> {
  await tx.lockName(`identity.login:${issuer}:${subject}`);
  const known = await linkedUser(tx, { issuer, subject });
  if (known) return known.id;
  const { id } =
    email && emailProved
      ? await userWithEmail(tx, email)
      : await tx.insert(Users, {
          id: randomUUID(),
          email: null,
          claimedEmail: email,
          name: null,
          avatarUrl: null,
          platformAdmin: false,
          createdAt: tx.clock.now(),
        });
  await tx.rows(
    sql`insert into identity.external_logins (issuer, subject, user_id) values (${issuer}, ${subject}, ${id})`,
  );
  return id;
}
