import { z } from "zod";
import { mailboxOf, type Transaction } from "#kernel";
import { ExternalLogins } from "./external-login.entity";
import { newUser, userWithEmail } from "./manage-users";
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

/** The id of an outside login's user. It joins an existing user only by a proved address, or anyone could claim an owner's. */
export async function userOfLogin(
  tx: Transaction,
  { issuer, subject, email, emailProved }: ExternalLogin,
): Promise<string> {
  await tx.lockName(`identity.login:${issuer}:${subject}`);
  const known = await tx.findOne(ExternalLogins, { issuer, subject });
  if (known) return known.userId;
  const { id: userId } =
    email && emailProved
      ? await userWithEmail(tx, email)
      : await tx.insert(Users, { ...newUser(tx), claimedEmail: email });
  await tx.insert(ExternalLogins, { issuer, subject, userId, toldEmail: null, toldProved: false, toldAt: null });
  return userId;
}
