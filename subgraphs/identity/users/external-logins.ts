import { randomUUID } from "node:crypto";
import { sql, type Transaction } from "#kernel";
import { userWithEmail } from "./manage-users";
import { Users } from "./user.entity";

interface ExternalLogin {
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
  const known = await tx.row<{ id: string }>(sql`
    select user_id as id from identity.external_logins where issuer = ${issuer} and subject = ${subject}`);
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
  await tx.rows(sql`insert into identity.external_logins values (${issuer}, ${subject}, ${id})`);
  return id;
}
