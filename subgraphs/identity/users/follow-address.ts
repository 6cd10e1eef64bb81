import type { Managed } from "#kernel";
import { accessWithdrawn, applyChanges, Failure, type Sql, sql, type Transaction } from "#kernel";
import type { ExternalLogin } from "./external-logins";
import { type User, Users } from "./user.entity";

/** What a login's tokens last said of its address. */
export interface ToldAddress {
  readonly email: string | null;
  readonly emailProved: boolean;
  /** The token's `iat`. */
  readonly issuedAt: number | null;
}

/** A `ToldAddress`, for a query that has `identity.external_logins` in it. */
export const TOLD_ADDRESS: Sql = sql`json_build_object('email', told_email, 'emailProved', told_proved, 'issuedAt', told_at)`;

/** A token with no address says nothing. An older one works until it expires, and must not undo a change. */
export function isNews(told: ToldAddress, last: ToldAddress): boolean {
  const isOlder = told.issuedAt !== null && last.issuedAt !== null && told.issuedAt < last.issuedAt;
  return told.email !== null && !isOlder && (told.email !== last.email || told.emailProved !== last.emailProved);
}

/** Gives a locked user a proved address. Returns false if another user has it, as two users are never merged. */
export async function takeAddress(tx: Transaction, user: Managed<User>, email: string): Promise<boolean> {
  // The constraint decides, because a sign-in by code can be making that other user at this moment.
  const refusal = await tx.tentatively((own) =>
    own.rows(sql`update identity.users set email = ${email} where id = ${user.id}`),
  );
  if (refusal instanceof Failure) return false;
  applyChanges(user, { email, claimedEmail: null });
  return true;
}

/** Moves a user to the address in their token. If it is unproved or another user's, they only claim it. */
export async function followAddress(tx: Transaction, userId: string, told: ExternalLogin & ToldAddress): Promise<void> {
  const { issuer, subject, email, emailProved, issuedAt } = told;
  const login = sql`issuer = ${issuer} and subject = ${subject}`;
  const user = await tx.lock(Users, userId);
  const last = await tx.row<{ told: ToldAddress }>(
    sql`select ${TOLD_ADDRESS} as told from identity.external_logins where ${login}`,
  );
  if (!user || !email || !last || !isNews(told, last.told)) return;
  tx.write(sql`
    update identity.external_logins set told_email = ${email}, told_proved = ${emailProved}, told_at = ${issuedAt}
    where ${login}`);
  if (user.email === email) return;
  if (user.email !== null) tx.publish(accessWithdrawn, null, { userId });
  if (!emailProved || !(await takeAddress(tx, user, email))) applyChanges(user, { email: null, claimedEmail: email });
}
