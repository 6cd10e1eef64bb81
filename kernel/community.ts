import { type OperationRule, type RowRule, rowRule, signedIn } from "./access/access";
import { type Actor, hasScope } from "./access/actor";
import { unauthenticated } from "./values/errors";

// People take part in the community as themselves, with no role in any tenant.

export const readCommunity: OperationRule = signedIn("social.read");
export const writeCommunity: OperationRule = signedIn("social.write");

/** The user whose follows, invitations and tickets count. A token made for other work sees what a guest does. */
export function participantOf(actor: Actor): string | null {
  return hasScope(actor, "social.read") || hasScope(actor, "social.write") ? actor.userId : null;
}

export function requireParticipant(actor: Actor): string {
  const userId = participantOf(actor);
  if (userId === null) throw unauthenticated("This needs a user's token");
  return userId;
}

const SCOPED = "with scope `social.read` or `social.write`";

export const anyParticipant: RowRule<unknown> = rowRule(
  `any user, ${SCOPED}`,
  (actor) => participantOf(actor) !== null,
);

/** The one user that a row names, such as its host or its holder. */
export function theParticipant<Row>(who: string, userOf: (row: Row) => string | null): RowRule<Row> {
  return rowRule(`${who}, ${SCOPED}`, (actor, row) => userOf(row) !== null && userOf(row) === participantOf(actor));
}
